export { PresignError } from "../layers/CredentialProvider/aws/presign.js"
export * as SigV4 from "../layers/CredentialProvider/SigV4.js"

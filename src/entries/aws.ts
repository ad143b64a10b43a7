import * as SigV4 from "../layers/CredentialProvider/SigV4.js"

export {
  /** Signs requests, and presigns URLs, for AWS and compatible services. Needs `@smithy/signature-v4`. */
  SigV4
}

export { PresignError } from "../layers/CredentialProvider/aws/presign.js"

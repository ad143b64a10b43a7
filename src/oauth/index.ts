export * as OAuth from "../layers/CredentialProvider/OAuth.js"
export { OAuthError } from "../layers/CredentialProvider/oauth/flows.js"

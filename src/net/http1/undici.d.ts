// undici's entry point takes three times as long to load, and installs a global dispatcher that changes `fetch`.
declare module "undici/lib/dispatcher/client.js" {
  export { Client as default } from "undici"
}

declare module "undici/lib/llhttp/*"

# Puts Tenantry in front of an application that knows nothing of it. In this folder, run
# `traefik --configFile=traefik.yml`.
# Start Tenantry with TENANTRY_TRUSTED_PROXIES=127.0.0.1, and with TENANTRY_PUBLIC_URL set to
# the address at which users reach this server.

global:
  checkNewVersion: false
  sendAnonymousUsage: false

entryPoints:
  web:
    address: 127.0.0.1:8000
    http:
      # No rule reads %2F as a slash, but the application may: /invoices%2F7 would miss its gate.
      encodedCharacters:
        allowEncodedSlash: false

providers:
  file:
    filename: routes.yml

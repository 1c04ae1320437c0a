# The routes that traefik.yml loads. Of the routers that match, the highest priority wins.

http:
  routers:
    # Signing in, and the rest of the tenant's API.
    tenantry:
      priority: 50
      rule: PathPrefix(`/t/acme/`)
      service: tenantry

    # The sign-in page's scripts. Traefik cannot try one service and then another, so the
    # application can have no files under /assets/ unless a router above this one names them.
    assets:
      priority: 40
      rule: PathPrefix(`/assets/`) && (Method(`GET`) || Method(`HEAD`))
      service: tenantry

    # A CORS preflight never has a credential. It reaches the application as nobody.
    preflights:
      priority: 30
      rule: >-
        Method(`OPTIONS`) && HeaderRegexp(`Origin`, `.`)
        && HeaderRegexp(`Access-Control-Request-Method`, `.`)
      middlewares: [nobody, no-cookies]
      service: erp

    invoices:
      priority: 20
      rule: PathRegexp(`(?i)^/invoices(/|$)`)
      middlewares: [invoices-read, no-cookies]
      service: erp

    erp:
      priority: 10
      rule: PathPrefix(`/`)
      middlewares: [any-user, no-cookies]
      service: erp

  middlewares:
    any-user:
      forwardAuth: &gate
        address: http://127.0.0.1:8080/t/acme/api/v1/access/gate
        trustForwardHeader: false
        maxResponseBodySize: 65536
        # Replaces the client's own, also with underscores, which many frameworks read as hyphens.
        authResponseHeadersRegex: (?i)^x[-_]auth[-_]
        addAuthCookiesToResponse: [tenantry_session]

    invoices-read:
      forwardAuth:
        <<: *gate
        address: http://127.0.0.1:8080/t/acme/api/v1/access/gate/invoices.read

    # Tenantry is shown no credential, so nothing but a preflight passes here.
    nobody:
      forwardAuth:
        <<: *gate
        address: http://127.0.0.1:8080/t/acme/api/v1/access/forward?preflight=allow
        authRequestHeaders: [Origin, Access-Control-Request-Method]

    # Traefik cannot remove single cookies without a plugin, so the application gets NONE, not even
    # its own. Without this middleware it gets all, and can act as its users at Tenantry.
    no-cookies:
      headers:
        customRequestHeaders:
          Cookie: ""

  services:
    tenantry:
      loadBalancer:
        servers:
          - url: http://127.0.0.1:8080
    erp:
      loadBalancer:
        servers:
          - url: http://127.0.0.1:3000

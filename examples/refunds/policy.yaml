# yaml-language-server: $schema=./policy.schema.json
version: 1
contact: it-help@example.com

roles:
  viewer:
    allow:
      - domain: example.com
  support:
    includes: [viewer]
    allow:
      - group: support@example.com
    request:
      allow: [{ domain: example.com }]
      approvers: [support, admin]
      maxDuration: 2h
  auditor:
    allow:
      - group: security@example.com
  admin:
    allow:
      - email: kim@example.com

deny:
  - email: former@example.com

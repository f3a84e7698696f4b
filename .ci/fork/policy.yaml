version: 1
roles:
  viewer: { allow: [{ domain: example.com }] }
  support: { allow: [{ email: sam@example.com }] }
  billing: { allow: [{ email: olu@example.com }] }
  admin: { includes: [auditor, support], allow: [{ email: kim@example.com }] }

- id: sue
  name: Sue Tanaka
  about: In the support group, so she may refund and import orders.
  email: sue@example.com
  groups: [support@example.com]

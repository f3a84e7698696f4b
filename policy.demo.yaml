# yaml-language-server: $schema=./policy.schema.json
#
# The policy that the demo runs with. Its people, groups and access level are made up, so do not deploy it.
# To write your own, start from policy.example.yaml.
version: 1

# Shown to people who are refused.
contact: it-help@example.com

roles:
  viewer:
    allow:
      # A Google account that the company manages, or another account with a verified email at this domain.
      - domain: example.com
      # A custom or session claim from Identity Platform.
      - claim: { desk: support }

  auditor:
    includes: [viewer]
    allow:
      # Matching any one of these rules gives the role.
      - group: security@example.com
      # Workforce tokens carry no attributes or groups. Name the person, or a whole pool as "provider".
      - subject: principal://iam.googleapis.com/locations/global/workforcePools/partners/subject/ravi
    # Anybody at the company can request this role, and holds it for up to 4 hours once an admin approves.
    request:
      allow: [{ domain: example.com }]
      approvers: admin
      maxDuration: 4h

  admin:
    includes: [auditor]
    allow:
      # With a list of values, any one of them matches.
      - email: [kim@example.com, sam@example.com]
      # All of a rule's conditions must match. Any provider can send any attribute, so name the provider too.
      - provider: saml.corp
        attribute: { role: admin }
    # Every admin must also meet this rule, whether the role comes from a rule or from a grant.
    require:
      accessLevel: accessPolicies/123/accessLevels/corp_device
    # Emergency access (break-glass): members of this group get the role at once, and a notification is sent.
    request:
      allow: [{ group: incident-response@example.com }]
      approvals: 0
      maxDuration: 1h

  payout_creator:
    # Shown wherever somebody requests, grants, approves or reviews the role. The built-in roles have one already.
    description: Prepares payouts to suppliers.
    allow:
      - group: finance@example.com
    request:
      allow: [{ domain: example.com }]

  payout_approver:
    description: Releases payouts that somebody else has prepared.
    request:
      allow: [{ domain: example.com }]

# Nobody holds two roles of one list. Ana is in the finance group, so she cannot get payout_approver.
exclusive:
  - [payout_creator, payout_approver]

# Whoever matches one of these holds no role at all.
deny:
  - email: former@example.com

# The app does not start if one of these fails.
tests:
  - name: An employee must ask for more than viewer
    as: { email: lee@example.com }
    has: [viewer]
    lacks: [auditor, admin]
    mayRequest: [auditor]
  - name: Finance prepares payouts, and does not release them
    as: { email: lee@example.com, group: finance@example.com }
    has: [payout_creator]
    lacks: [payout_approver]
  - name: Outsiders get nothing
    as: { email: somebody@other.example }
    lacks: [viewer]
    mayNotRequest: [auditor, admin]

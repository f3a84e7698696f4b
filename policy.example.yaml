# yaml-language-server: $schema=./policy.schema.json
#
# A policy to start from. As it stands, it gives a role to nobody but the admins in IAP_ADMINS.
# Copy it to policy.yaml, remove the "#" from the lines that you want, put in your own values, and check it:
#   npm run check-policy -- policy.yaml
version: 1

## Whom to contact about access. It is shown to people who are refused.
# contact: it-help@example.com

roles:
  viewer:
    ## Matching any one of these rules gives the role.
    allow:
      ## Everybody with a Google account that your company manages, or with another verified email there.
      # - domain: example.com
      ## Everybody with this custom or session claim from Identity Platform.
      # - claim: { desk: support }

  auditor:
    includes: [viewer]
    allow:
      ## The members of a Google Group. See docs/groups.md for the set-up.
      # - group: security@example.com
      ## One person from a workforce pool.
      # - subject: principal://iam.googleapis.com/locations/global/workforcePools/partners/subject/ravi
    ## People may request the role, and hold it for a limited time once an admin approves. This needs a database.
    # request:
    #   allow: [{ domain: example.com }]
    #   approvers: admin
    #   maxDuration: 4h

  admin:
    includes: [auditor]
    allow:
      ## Anybody in the list.
      # - email: [kim@example.com, sam@example.com]
      ## A rule matches when all its conditions do. Whoever controls the provider controls its attributes.
      # - provider: saml.corp
      #   attribute: { role: admin }
    ## Every admin must also have this access level, including those in IAP_ADMINS. Copy its full name from
    ## your own dashboard first, or you will lock yourself out.
    # require:
    #   accessLevel: accessPolicies/123/accessLevels/corp_device
    ## Emergency access (break-glass): these people get the role at once, and a notification is sent.
    # request:
    #   allow: [{ group: incident-response@example.com }]
    #   approvals: 0
    #   maxDuration: 1h

  ## Roles of your own. A description is shown to those who request, approve or review the role.
  # payout_creator:
  #   description: Prepares payouts to suppliers. Ask the finance lead.
  #   allow: [{ group: payables@example.com }]
  # payout_approver:
  #   description: Approves the payouts that others have prepared.
  #   allow: [{ group: controllers@example.com }]

## Nobody holds two roles of one list. Somebody to whom the rules give both holds neither.
exclusive:
  # - [payout_creator, payout_approver]

## Whoever matches one of these rules holds no role at all. An old version of the app that is still reachable
## keeps its old policy: see "Old versions" in docs/security.md.
deny:
  # - email: former@example.com

## What the policy must say of made-up people. A test that fails is an error, and stops the app from starting.
tests:
  # - name: Payables staff prepare payouts and never approve them
  #   as: { email: pat@example.com, group: payables@example.com }
  #   has: [viewer, payout_creator]
  #   lacks: [payout_approver, admin]
  #   mayRequest: [auditor]
  #   mayNotRequest: [payout_approver]

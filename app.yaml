runtime: nodejs24
# Not `npm start`, as npm would stay in memory beside the app.
entrypoint: node --max-semi-space-size=16 dist/app/server.js

# 3 instances, of 2 versions during a rollout, with 7 connections each: 42, of the 100 that the database
# of docs/app-engine.md allows. See docs/database.md.
automatic_scaling:
  max_instances: 3

inbound_services:
  - warmup

env_variables:
  # The first admins, separated by commas.
  IAP_ADMINS: ''
  # App Engine's own requests carry no token. It sends /_ah/start only with basic or manual scaling.
  IAP_HEALTH_PATHS: /_ah/start,/_ah/warmup,/_ah/stop
  # IAP_POLICY_FILE: policy.yaml

handlers:
  # No static handler: it would serve files without the gate.
  - url: /.*
    script: auto
    secure: always

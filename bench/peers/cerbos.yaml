# Cerbos with nothing on but its decisions. The harness adds the addresses and the policies' folder.
server:
  apiExplorerEnabled: false
  logRequestPayloads: false
  metricsEnabled: false
storage:
  driver: disk
  disk:
    watchForChanges: false
schema:
  enforcement: none
audit:
  enabled: false
telemetry:
  disabled: true

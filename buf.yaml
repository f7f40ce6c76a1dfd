version: v2
modules:
  - path: proto/api
    lint:
      use: [STANDARD, COMMENTS]
  # The plugin protocols' names are fixed by the providers that speak them.
  - path: proto/plugins
    lint:
      use: [MINIMAL]
      except: [PACKAGE_DIRECTORY_MATCH, DIRECTORY_SAME_PACKAGE]
  - path: proto/storage
    lint:
      use: [STANDARD]

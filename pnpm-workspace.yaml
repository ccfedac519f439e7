packages:
  - packages/*
engineStrict: true
ignoredBuiltDependencies:
  - esbuild
  - msgpackr-extract

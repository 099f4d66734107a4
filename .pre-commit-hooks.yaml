# Both check the whole project at every commit: a change to one file can cause a race in another, and
# pre-commit passes no file for a commit that only deletes some.
- id: xten
  name: xten
  description: Check X10 programs with the prebuilt xten of this revision
  language: script
  entry: packaging/pre-commit-hook
  pass_filenames: false
  always_run: true
- id: xten-installed
  name: xten
  description: Check X10 programs with the xten that is on the PATH
  language: system
  entry: xten check
  pass_filenames: false
  always_run: true

name: xten
description: Check X10 programs for races, deadlocks and other faults, with the prebuilt xten of this revision
inputs:
  args:
    description: The arguments of `xten check`, separated by spaces
    default: --format github
  check:
    description: With `false`, only put xten on the PATH, for later steps
    default: "true"
  sha256:
    description: What the checksum of the archive must be. The default is the one that the release lists
    default: ""
  release-url:
    description: The folder of the release's files. The default is this revision's release in the action's repository
    default: ""
runs:
  using: composite
  steps:
    - name: Install xten
      shell: bash
      env:
        XTEN_REPOSITORY: ${{ github.server_url }}/${{ github.action_repository || github.repository }}
        XTEN_RELEASE_URL: ${{ inputs.release-url }}
        XTEN_SHA256: ${{ inputs.sha256 }}
      run: |
        "$GITHUB_ACTION_PATH/packaging/fetch-xten" >>"$GITHUB_PATH"
    - name: Check
      if: inputs.check == 'true'
      shell: bash
      env:
        ARGS: ${{ inputs.args }}
      run: |
        read -r -d '' -a args <<<"$ARGS" || true
        xten check "${args[@]}"

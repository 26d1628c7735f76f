name: bugcurve
description: Forecast whether a release is ready from the repository's bug reports, and gate a release on it.
branding:
  icon: trending-down
  color: blue

inputs:
  config:
    description: A bugcurve.toml in the checkout. Without one, this repository is the project.
    default: ""
  project:
    description: The one project to run and judge. By default, all in the config.
    default: ""
  release:
    description: The release to judge. By default, all current ones.
    default: ""
  check:
    description: With true, fail unless it is ready, on data that is fresh and free of doubt.
    default: "false"
  token:
    description: The token that reads the issues.
    default: ${{ github.token }}

outputs:
  report:
    description: The report's folder, to publish on Pages.
    value: ${{ steps.run.outputs.report }}

# Inputs reach the shell only as variables. The runner obeys lines that begin with two colons, so that is switched off
# wherever a tracker's text may be printed.
runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v5
      with:
        python-version: "3.12"
        update-environment: false

    - name: Install bugcurve
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        "$PYTHON" -m venv "$RUNNER_TEMP/bugcurve-venv"
        "$RUNNER_TEMP/bugcurve-venv/bin/pip" install --quiet --disable-pip-version-check \
          --constraint "$GITHUB_ACTION_PATH/requirements/runtime.txt" "$GITHUB_ACTION_PATH"

    - uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/bugcurve-state
        key: bugcurve-${{ github.run_id }}-${{ github.run_attempt }}-${{ github.job }}
        restore-keys: bugcurve-

    - id: run
      name: Sync and forecast
      shell: bash
      env:
        CONFIG: ${{ inputs.config }}
        PROJECT: ${{ inputs.project }}
        GITHUB_TOKEN: ${{ inputs.token }}
      run: |
        source "$GITHUB_ACTION_PATH/config/action-environment.sh"
        [ -n "$CONFIG" ] || [ -f "$BUGCURVE_CONFIG" ] || bugcurve add -- "$GITHUB_API_URL/repos/$GITHUB_REPOSITORY"
        failed=0
        bugcurve run --json -- ${PROJECT:+"$PROJECT"} > "$RUNNER_TEMP/bugcurve-run.json" || failed=$?
        python -c 'import json, os, sys; print("report=" + os.path.dirname(json.load(sys.stdin)["report"] or ""))' \
          < "$RUNNER_TEMP/bugcurve-run.json" >> "$GITHUB_OUTPUT" 2> /dev/null || true
        exit "$failed"

    # Also after a failure: a sync that was cut short goes on from where it stopped.
    - uses: actions/cache/save@v4
      if: ${{ !cancelled() }}
      with:
        path: ${{ runner.temp }}/bugcurve-state
        key: bugcurve-${{ github.run_id }}-${{ github.run_attempt }}-${{ github.job }}

    - name: Give the verdict
      if: ${{ !cancelled() }}
      shell: bash
      env:
        CONFIG: ${{ inputs.config }}
        PROJECT: ${{ inputs.project }}
        RELEASE: ${{ inputs.release }}
        CHECK: ${{ inputs.check }}
      run: |
        source "$GITHUB_ACTION_PATH/config/action-environment.sh"
        options=(--markdown ${RELEASE:+"--release=$RELEASE"})
        case "${CHECK,,}" in
          true) options+=(--check --strict --max-age 1) ;;
          false) ;;
          *) echo "The input check must be true or false." >&2; exit 2 ;;
        esac
        projects=$(bugcurve status --json -- ${PROJECT:+"$PROJECT"} \
          | python -c 'import json, sys; print(*(each["project"] for each in json.load(sys.stdin)), sep="\n")')
        failed=0
        while IFS= read -r project; do
          bugcurve forecast "${options[@]}" -- "$project" >> "$GITHUB_STEP_SUMMARY" < /dev/null || failed=$?
        done <<< "$projects"
        exit "$failed"

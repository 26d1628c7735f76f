# Sourced by the steps of action.yml.
state="$RUNNER_TEMP/bugcurve-state"
mkdir -p "$state"
export PATH="$RUNNER_TEMP/bugcurve-venv/bin:$PATH"
export BUGCURVE_CONFIG="${CONFIG:-$state/bugcurve.toml}"
export BUGCURVE_DATABASE="${BUGCURVE_DATABASE:-sqlite:///$state/bugcurve.db}"

# One stream, so that nothing is printed before the runner has stopped obeying commands.
exec 2>&1
resume=$(python -c 'import secrets; print(secrets.token_hex())')
echo "::stop-commands::$resume"
trap 'echo "::$resume::"' EXIT

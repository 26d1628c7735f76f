# Save as .github/workflows/bugcurve.yml. Replace OWNER/bugcurve@REF with where you got bugcurve, and under
# Settings > Pages choose "GitHub Actions" as the source.
name: bugcurve

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:
    inputs:
      release:
        description: A release to gate, such as 1.4.0. Leave it empty to refresh the report.
        type: string

permissions:
  contents: read
  issues: read

concurrency: bugcurve

jobs:
  report:
    if: ${{ !inputs.release }}
    runs-on: ubuntu-latest
    permissions:
      contents: read
      issues: read
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: bugcurve
        uses: OWNER/bugcurve@REF
      # Also after a failed sync, since the report then says so.
      - if: ${{ !cancelled() && steps.bugcurve.outputs.report }}
        uses: actions/upload-pages-artifact@v3
        with:
          path: ${{ steps.bugcurve.outputs.report }}
      - if: ${{ !cancelled() && steps.bugcurve.outputs.report }}
        id: pages
        uses: actions/deploy-pages@v4

  # Give your release job `needs: gate`.
  gate:
    if: ${{ inputs.release }}
    runs-on: ubuntu-latest
    steps:
      - uses: OWNER/bugcurve@REF
        with:
          release: ${{ inputs.release }}
          check: true

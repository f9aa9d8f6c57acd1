name: Pages

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions: {}

# One at a time, so that an older site never lands on a newer one.
concurrency:
  group: pages
  cancel-in-progress: false

jobs:
  # A fork has no Pages until its owner asks, and its pushes should not fail for that.
  settings:
    runs-on: ubuntu-latest
    timeout-minutes: 5
    permissions:
      pages: read
    outputs:
      publish: ${{ steps.ask.outputs.publish }}
    steps:
      - id: ask
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          advice="Nothing was published. In Settings > Pages, set Source to GitHub Actions."
          if ! answer=$(gh api "repos/$GITHUB_REPOSITORY/pages" --jq .build_type 2>&1); then
            if [[ $answer != *"HTTP 404"* ]]; then
              echo "$answer"
              exit 1
            fi
          fi
          if [[ $answer == workflow ]]; then
            echo "publish=true" >> "$GITHUB_OUTPUT"
          elif [[ $GITHUB_EVENT_NAME == push ]]; then
            echo "::notice::$advice"
          else
            echo "::error::$advice"
            exit 1
          fi

  build:
    needs: settings
    if: needs.settings.outputs.publish == 'true'
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m pip install -c constraints.txt ".[site]"
      - uses: actions/cache@v5
        with:
          path: ~/.cache/hivlab/pyodide
          key: pyodide-${{ hashFiles('hivlab/commands/site/*.py') }}
      # Anyone can read the site, so it is built without the instructor's keys.
      - run: hivlab site _site
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _site

  # Apart from the build, so that nothing which pip installs holds the right to publish.
  deploy:
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5

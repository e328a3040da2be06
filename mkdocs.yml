site_name: cointboot
site_description: Bootstrap cointegration tests whose p-values hold in small samples
strict: true
# The site opens from a folder, and loads nothing from the network.
use_directory_urls: false
plugins: []
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
extra_css: [site.css]
hooks: [scripts/docs_hook.py]
markdown_extensions:
  - def_list
  - md_in_html
  - codehilite: {guess_lang: false}
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Contents: index.md
  - Start:
      - Installing: installing.md
      - A macro study: tutorial-macro.md
      - A panel study: tutorial-panel.md
      - Pairs of prices: tutorial-pairs.md
      - Long memory: tutorial-memory.md
      - A first analysis: analyze.md
      - Which test when: choosing.md
      - Choosing the model: specification.md
  - Input and output:
      - Reading files: files.md
      - Data: data.md
      - Dates and seasons: dates.md
      - Stationary series and verdicts: verdicts.md
      - Results, tables and plots: output.md
      - The command line: command-line.md
  - Tests:
      - Unit roots: unit-roots.md
      - Rank tests: rank.md
      - Finding the relations that are there: power.md
      - Relations that theory gives: relations.md
      - The lag order: lags.md
      - Breaks, outliers and partial systems: breaks.md
      - Changing volatility: weighting.md
      - Combined tests: combined.md
      - The ARDL: bounds.md
      - Panels: panels.md
      - Cointegration with a break: break-test.md
  - The model:
      - The fitted model: fit.md
      - The long run by one equation: long-run.md
      - Restrictions: restrictions.md
      - Residual diagnostics: diagnostics.md
      - Responses, forecasts and intervals: dynamics.md
      - Structural shocks, scenarios and price discovery: structure.md
      - Causality and stability: stability.md
  - Fractional series:
      - Fractional cointegration: fractional.md
      - The fractionally cointegrated VAR: fcvar.md
  - Many tests:
      - Screening a market: screening.md
      - Studies: studies.md
  - Reference:
      - The API: api.md
      - Functions: functions.md
      - Fields of results: fields.md
      - The papers' figures: papers.md
      - The engine: engine.md
      - Embedding in Rust: rust.md
      - Upgrading: upgrading.md

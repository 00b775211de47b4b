format: jb-book
root: index
parts:
  - caption: The papers
    chapters:
      - file: 01_utama_common_cycle
      - file: 02_raad_fleet
      - file: 03_sarwar_cost_space
      - file: 04_widyadana_routing
  - caption: Manual
    chapters:
      - file: rerun
      - file: instances
      - file: sources

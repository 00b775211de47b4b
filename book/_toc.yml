format: jb-book
root: index
parts:
  - caption: The papers
    chapters:
      - file: 01_utama_common_cycle
  - caption: Manual
    chapters:
      - file: rerun
      - file: instances
      - file: sources

format: jb-book
root: book/index
parts:
  - caption: Chapters
    chapters:
      - glob: book/[0-9][0-9]-*
  - caption: In the classroom
    chapters:
      - file: book/laboratory
      - file: book/game
      - file: book/instructors
  - caption: Reproducing the thesis
    chapters:
      - file: book/reproducing/index
      - file: book/reproducing/scorecard
      - glob: book/reproducing/chapter-*
      - file: book/reproducing/misprints
  - caption: Reference
    chapters:
      - file: book/notation
      - file: book/glossary
      - file: book/methods
        sections:
          - glob: book/methods/*
      - file: book/api
      - glob: book/reference/*
      - file: book/benchmarks
      - file: book/bibliography

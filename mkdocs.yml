site_name: rebarscan
site_description: Corrosion, yield and hook force from 3D scans of reinforcement bars
strict: true
use_directory_urls: false  # so that the site opens from a folder
theme:
  name: readthedocs
  highlightjs: false
extra_css: [site.css]
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_source: false
            show_labels: false
            separate_signature: true
            show_docstring_attributes: false
            heading_level: 2
nav:
  - index.md
  - Guides: [tutorial.md, scanning.md, glossary.md]
  - Reference: [commands.md, formats.md, outputs.md, notices.md, campaign.md, python.md, reference.md]
  - Background: [method.md, capacity.md, variability.md, validation.md, thesis.md, benchmarks.md, development.md]

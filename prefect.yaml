# The deployments, for `prefect deploy --all` and for `wastegas serve`. See docs/operations.md.
name: wastegas

build:
  # Fixes the folder, warehouse and config as absolute paths, so that a worker can run anywhere.
  - flows.deployments.places:
      id: places

pull:
  # Not the user's folder, whose tasks.py or flows/ would be imported in place of ours.
  - flows.deployments.packages_folder: {}

definitions:
  pool: &pool
    name: wastegas
    job_variables:
      env:
        WASTEGAS_HOME: "{{ places.WASTEGAS_HOME }}"
        WASTEGAS_WAREHOUSE: "{{ places.WASTEGAS_WAREHOUSE }}"
        WASTEGAS_CONFIG: "{{ places.WASTEGAS_CONFIG }}"

deployments:
  - name: annual
    description: Read the inbox and publish a release once a year, after the autumn yearbooks.
    entrypoint: flows.refresh.refresh
    schedules:
      # `wastegas serve` puts run.annual_date here.
      - cron: "0 6 15 11 *"
        timezone: Asia/Shanghai
    work_pool: *pool

  - name: on-demand
    description: Read the inbox or the sources that you name, and publish a release.
    entrypoint: flows.refresh.refresh
    work_pool: *pool

  - name: scenario
    description: Publish the current release with a scenario of your own.
    entrypoint: flows.refresh.scenario
    work_pool: *pool

  - name: promote
    description: Make a candidate the current release.
    entrypoint: flows.refresh.promote
    work_pool: *pool

  - name: export
    description: Write a release as Parquet, CSV and Excel.
    entrypoint: flows.refresh.export
    work_pool: *pool

  - name: workbook
    description: Write the reporting tables of one region and year as an Excel workbook.
    entrypoint: flows.workbook.workbook
    work_pool: *pool

  - name: yield
    description: Methane per tonne of waste by five models.
    entrypoint: flows.site.gas_yield
    work_pool: *pool

  - name: site
    description: Gas, collection and power of one landfill.
    entrypoint: flows.site.site
    work_pool: *pool

  - name: fit
    description: Fit a rate model to measured gas.
    entrypoint: flows.site.fit
    work_pool: *pool

  - name: predict
    description: Forecast gas, power and emissions from a landfill's records.
    entrypoint: flows.site.predict
    work_pool: *pool

  - name: lca
    description: Life-cycle assessment of a city's landfill.
    entrypoint: flows.site.lca
    work_pool: *pool

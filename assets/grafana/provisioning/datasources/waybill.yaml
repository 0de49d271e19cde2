apiVersion: 1
datasources:
  - name: Waybill
    uid: waybill
    type: grafana-postgresql-datasource
    url: db:5432
    user: waybill
    jsonData:
      database: waybill
      sslmode: disable
      postgresVersion: 1500
    secureJsonData:
      password: $DB_PASS

// Each question is asked twice: of the SQL views in Postgres, and of exported Parquet files in DuckDB. Parquet holds
// dollars as text, so that no reader rounds them, and the queries cast them.
export const QUESTIONS = [
  {
    title: 'Weekly dollars by route',
    postgres: `
      SELECT to_char(date_trunc('week', hour AT TIME ZONE 'UTC'), 'YYYY-MM-DD') AS week, origin, destination,
             round(sum(sent_usd), 2) AS dollars
      FROM bi.hourly_routes GROUP BY 1, 2, 3 HAVING sum(sent_usd) > 0 ORDER BY 1, 4 DESC`,
    duckdb: `
      SELECT strftime(date_trunc('week', seen_at::TIMESTAMP), '%Y-%m-%d') AS week, origin, destination,
             round(sum(value_moved_usd::DECIMAL(38, 18)), 2) AS dollars
      FROM 'transfers.parquet' GROUP BY 1, 2, 3 HAVING dollars > 0 ORDER BY 1, 4 DESC`,
  },
  {
    title: 'Net flows',
    postgres: `
      SELECT chain, round(sum(net_usd), 2) AS dollars
      FROM bi.hourly_flows WHERE net_usd IS NOT NULL GROUP BY 1 ORDER BY 2 DESC`,
    duckdb: `
      SELECT chain, round(sum(usd), 2) AS dollars FROM (
        SELECT to_chain AS chain, value_in_usd::DECIMAL(38, 18) AS usd FROM 'flows.parquet'
        UNION ALL SELECT from_chain, -value_out_usd::DECIMAL(38, 18) FROM 'flows.parquet'
      ) WHERE chain IS NOT NULL AND usd <> 0 GROUP BY 1 ORDER BY 2 DESC`,
  },
  {
    title: 'Open traps',
    postgres: `
      SELECT chain, asset, count(*) AS traps, round(sum(value_usd), 2) AS dollars
      FROM bi.open_traps GROUP BY 1, 2 ORDER BY 4 DESC NULLS LAST, 1, 2`,
    duckdb: `
      SELECT chain, asset, count(*) AS traps, round(sum(value_usd::DECIMAL(38, 18)), 2) AS dollars
      FROM 'traps.parquet' WHERE NOT claimed GROUP BY 1, 2 ORDER BY 4 DESC NULLS LAST, 1, 2`,
  },
]

-- What a store has outside the schema `internal`, with the statement that makes each, or its end.
WITH things AS (
    SELECT 'TYPE' AS kind, database_name, schema_name, type_name AS name, comment, NULL AS sql,
        ' AS ' || CASE WHEN labels IS NULL THEN logical_type ELSE 'ENUM (' || array_to_string(
            list_transform(labels, lambda label: '''' || replace(label, '''', '''''') || ''''), ', '
        ) || ')' END AS body
    FROM duckdb_types() WHERE NOT internal
    UNION ALL
    SELECT 'SEQUENCE', database_name, schema_name, sequence_name, comment, sql, NULL
    FROM duckdb_sequences()
    UNION ALL
    SELECT 'MACRO', database_name, schema_name, function_name, any_value(comment), NULL,
        string_agg(
            '(' || array_to_string(parameters, ', ') || ') AS '
                || CASE WHEN function_type = 'table_macro' THEN 'TABLE ' ELSE '' END
                || macro_definition, ', ')
    FROM duckdb_functions() WHERE NOT internal AND macro_definition IS NOT NULL
    GROUP BY database_name, schema_name, function_name
    UNION ALL
    SELECT 'TABLE', database_name, schema_name, table_name, comment, sql, NULL FROM duckdb_tables()
    UNION ALL
    SELECT 'VIEW', database_name, schema_name, view_name, comment, sql, NULL
    FROM duckdb_views() WHERE NOT internal
    UNION ALL
    SELECT 'INDEX', database_name, schema_name, index_name, comment, sql, NULL FROM duckdb_indexes()
)
SELECT kind, schema_name AS schema, name, comment, sql, body, columns
FROM things
LEFT JOIN (
    SELECT database_name, schema_name, table_name AS name,
        list({'name': column_name, 'comment': comment}) AS columns
    FROM duckdb_columns() WHERE comment IS NOT NULL GROUP BY ALL
) USING (database_name, schema_name, name)
WHERE database_name = current_database() AND schema_name <> 'internal'
ORDER BY schema_name, name

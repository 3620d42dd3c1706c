"""One interface for every engine: `define` runs a script of views, and `query` returns rows as dicts.

Inside `in_bulk`, an engine is tuned for hundreds of tiny queries.
"""

import json
import os
import re
from contextlib import contextmanager, nullcontext
from datetime import UTC

import duckdb
from pyspark.sql import SparkSession
from zetasql.api import CatalogBuilder, TableBuilder
from zetasql.core import ZetaSqlLocalService
from zetasql.types import (
    AnalyzeRequest,
    AnalyzerOptions,
    EvaluateQueryRequest,
    LanguageOptions,
    ParseRequest,
    ProductMode,
    Type,
    ZetaSQLBuiltinFunctionOptions,
)
from zetasql.wasi._pb2.zetasql.local_service import local_service_pb2 as protobuf

# Any zone but UTC, to show that no value depends on it.
ZONE = "Asia/Kolkata"


def statements(script):
    *complete, rest = script.split(";\n")
    assert rest == ""
    return complete


class DuckDb:
    dialect = "duckdb"
    in_bulk = nullcontext

    def __init__(self):
        self.database = duckdb.connect(config={"autoinstall_known_extensions": False})
        self.database.execute(f"SET TimeZone = '{ZONE}'")

    def define(self, script, lines):
        for statement in statements(script):
            self.database.execute(statement)

    def query(self, sql):
        result = self.database.execute(sql)
        columns = [column[0] for column in result.description]
        return [dict(zip(columns, row, strict=True)) for row in result.fetchall()]

    def table(self, name):
        return self.query(f'SELECT * FROM "{name}"')

    def parquet(self, path):
        return self.query(f"SELECT * FROM '{path}'")


class Spark:
    dialect = "spark"

    def __init__(self):
        os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
        settings = {
            "spark.driver.host": "127.0.0.1",
            "spark.driver.memory": "2g",
            # The optimizing JIT compiler costs more than it saves on tiny queries.
            "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:ReservedCodeCacheSize=256m",
            "spark.ui.enabled": "false",
            "spark.ui.showConsoleProgress": "false",
            "spark.sql.session.timeZone": ZONE,
            "spark.sql.shuffle.partitions": "2",
        }
        self.session = SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()

    @contextmanager
    def in_bulk(self):
        """Turns off code generation and repeated analysis of `events`, which would take half of the time."""
        settings = {
            "spark.sql.codegen.wholeStage": "false",
            "spark.sql.codegen.factoryMode": "NO_CODEGEN",
            "spark.sql.legacy.storeAnalyzedPlanForView": "true",
        }
        for key, value in settings.items():
            self.session.conf.set(key, value)
        try:
            yield
        finally:
            for key in settings:
                self.session.conf.unset(key)

    def define(self, script, lines):
        for statement in statements(script):
            self.session.sql(statement)

    def query(self, sql):
        return [row.asDict(recursive=True) for row in self.session.sql(sql).collect()]

    def table(self, name):
        return self.query(f"SELECT * FROM `{name}`")

    def parquet(self, path):
        return [row.asDict(recursive=True) for row in self.session.read.parquet(str(path)).collect()]


class ZetaSql:
    """ZetaSQL cannot read files or store views, so each statement's result is stored as a table."""

    dialect = "bigquery"
    in_bulk = nullcontext

    def __init__(self):
        self.service = ZetaSqlLocalService.get_instance()
        self.language = LanguageOptions.maximum_features()
        self.language.product_mode = ProductMode.PRODUCT_EXTERNAL
        self.language.supported_statement_kinds = []
        self.options = AnalyzerOptions(language_options=self.language)
        self.tables = {}
        self.catalogs = {}

    def define(self, script, lines):
        self.catalogs.clear()
        for statement in statements(script):
            self.call("Parse", ParseRequest(sql_statement=statement, options=self.language).to_proto())
            statement = statement.replace("`looker_events`.", "")
            request = AnalyzeRequest(
                sql_statement=statement, options=self.options, registered_catalog_id=self.catalog(statement)
            )
            created = self.call("Analyze", request.to_proto()).resolved_statement.resolved_create_statement_node
            if "EXTERNAL TABLE" in statement:
                table = created.resolved_create_table_stmt_base_node.resolved_create_external_table_stmt_node.parent
                (name,) = table.parent.name_path
                columns = [(column.name, Type.from_proto(column.type)) for column in table.column_definition_list]
                rows = [{"cell": [loaded(line.get(key), ty) for key, ty in columns]} for line in lines]
                self.tables[name] = columns, protobuf.TableContent(table_data={"row": rows})
            else:
                view = created.resolved_create_view_base_node.resolved_create_view_stmt_node.parent
                (name,) = view.parent.name_path
                self.tables[name] = self.evaluate(view.sql)

    def call(self, method, request, response=None):
        """Calls the service with plain protobuf. The package's classes are slow, and cannot carry a timestamp."""
        response = response or getattr(protobuf, f"{method}Response")
        return self.service.wasm_client.call_grpc_func(f"ZetaSqlLocalService_{method}", request, response)

    def catalog(self, sql):
        """The ID of a catalog with the tables that `sql` reads. Cached, because creating one is slow."""
        names = frozenset(re.findall(r"(?:FROM|JOIN) `?(\w+)", sql)).intersection(self.tables)
        if names not in self.catalogs:
            self.catalogs[names] = self.register(names)
        return self.catalogs[names]

    def register(self, names):
        catalog = CatalogBuilder("looker_events")
        catalog.with_builtin_functions(ZetaSQLBuiltinFunctionOptions(language_options=self.language))
        for name in names:
            table = TableBuilder(name)
            for column in self.tables[name][0]:
                table.add_column(*column)
            catalog.add_table(table.build())
        contents = {name: self.tables[name][1] for name in names}
        request = protobuf.RegisterCatalogRequest(simple_catalog=catalog.build().to_proto(), table_content=contents)
        return self.call("RegisterCatalog", request, protobuf.RegisterResponse).registered_id

    def evaluate(self, sql):
        request = EvaluateQueryRequest(sql=sql, options=self.options, registered_catalog_id=self.catalog(sql))
        response = self.call("EvaluateQuery", request.to_proto())
        return [(column.name, Type.from_proto(column.type)) for column in response.prepared.columns], response.content

    def query(self, sql):
        return as_dicts(*self.evaluate(sql))

    def table(self, name):
        return as_dicts(*self.tables[name])


def loaded(value, column_type):
    """Converts a JSON value to a cell, as BigQuery is documented to do when it loads a file."""
    if value is None:
        return {}
    if column_type.array_type is None:
        return {"json_value": json.dumps(value)}
    pairs = ([{"string_value": entry[key]} for key in ("name", "value")] for entry in value)
    return {"array_value": {"element": [{"struct_value": {"field": pair}} for pair in pairs]}}


def as_dicts(columns, content):
    rows = content.table_data.row
    return [{name: plain(cell) for (name, _), cell in zip(columns, row.cell, strict=True)} for row in rows]


def plain(value):
    match value.WhichOneof("value"):
        case None:
            return None
        case "array_value":
            return [plain(item) for item in value.array_value.element]
        case "struct_value":
            return dict(zip(("name", "value"), map(plain, value.struct_value.field), strict=True))
        case "timestamp_value":
            return value.timestamp_value.ToDatetime(tzinfo=UTC)
        case field:
            return getattr(value, field)

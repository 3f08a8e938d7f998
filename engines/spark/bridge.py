"""Runs Spark for the engine of that name: a JSON request a line on standard input, and its answer on descriptor 3."""

import json
import os
import sys
from decimal import Decimal

from pyspark.sql import SparkSession

spark = None


def start(settings):
    global spark
    spark = SparkSession.builder.config(map=settings).getOrCreate()
    return spark.version


def read(view, path, format, options, schema, columns):
    spark.read.load(path, format, schema, **options).selectExpr(*columns).createOrReplaceTempView(view)


def text(value):
    return None if value is None else format(value, "f") if isinstance(value, Decimal) else str(value)


def run(sql, settings):
    for statement in ["RESET", *settings]:
        spark.sql(statement)
    return [[text(value) for value in row] for row in spark.sql(sql).collect()]


with os.fdopen(3, "w") as answers:
    for line in sys.stdin.buffer:
        action, arguments = json.loads(line)
        try:
            answer = {"result": {"start": start, "read": read, "run": run}[action](**arguments)}
        except Exception as error:
            answer = {"error": str(error).split("\n\tat ")[0].split("\nJVM stacktrace")[0]}
        print(json.dumps(answer), file=answers, flush=True)
if spark:
    spark.stop()

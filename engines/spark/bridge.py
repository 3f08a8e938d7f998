"""Runs Spark for the engine of that name: a JSON request a line on standard input, and its answer on descriptor 3."""

import json
import os
import shutil
import sys
import threading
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


def run(sql, settings, seconds):
    for statement in ["RESET", *settings]:
        spark.sql(statement)
    timer = threading.Timer(seconds or threading.TIMEOUT_MAX, spark.sparkContext.cancelAllJobs)
    timer.start()
    try:
        return [[text(value) for value in row] for row in spark.sql(sql).collect()]
    finally:
        timer.cancel()


def answer(action, arguments):
    try:
        reply = {"result": {"start": start, "read": read, "run": run}[action](**arguments)}
    except Exception as error:
        reply = {"error": str(error).split("\n\tat ")[0].split("\nJVM stacktrace")[0]}
    print(json.dumps(reply), file=answers, flush=True)


answers = os.fdopen(3, "w")
try:
    # This thread only listens, so that it hears of the caller's end even during a query.
    for line in sys.stdin.buffer:
        threading.Thread(target=answer, args=json.loads(line), daemon=True).start()
finally:
    if spark:
        spark.stop()
    shutil.rmtree(sys.argv[1], ignore_errors=True)

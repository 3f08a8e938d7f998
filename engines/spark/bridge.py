"""Runs Spark for the engine of that name: a JSON request a line on standard input, and its answer on descriptor 3."""

import json
import os
import shutil
import sys
import threading
from decimal import Decimal
from functools import reduce

from pyspark.sql import DataFrame, SparkSession

spark = None
frames = []


def start(settings):
    global spark
    spark = SparkSession.builder.config(map=settings).getOrCreate()
    return spark.version


def read(paths, format, options, schema):
    if format == "csv":
        # With multiLine, the search for the header would take each path as a pattern twice.
        schema = spark.read.load(paths, format, **{**options, "multiLine": False}).schema
    frames.append(spark.read.load(paths, format, schema, **options))
    return {"frame": len(frames) - 1, "names": frames[-1].columns}


def define(view, names, selections):
    parts = [frames[one["frame"]].selectExpr(*one["columns"]).toDF(*names) for one in selections]
    reduce(DataFrame.union, parts).createOrReplaceTempView(view)


def text(value):
    if isinstance(value, list):
        return [text(item) for item in value]
    if isinstance(value, (bytes, bytearray)):
        return "\\x" + value.hex()
    return None if value is None else format(value, "f") if isinstance(value, Decimal) else str(value)


def cancel_late(done, seconds):
    # It repeats, as a query is many jobs, and none may be running just now.
    while not done.wait(seconds):
        spark.sparkContext.cancelAllJobs()
        seconds = 0.05


def run(sql, settings, seconds):
    for statement in ["RESET", *settings]:
        spark.sql(statement)
    done = threading.Event()
    watch = threading.Thread(target=cancel_late, args=(done, seconds or None), daemon=True)
    watch.start()
    try:
        return [[text(value) for value in row] for row in spark.sql(sql).collect()]
    finally:
        done.set()
        watch.join()


def answer(action, arguments):
    try:
        reply = {"result": {"start": start, "read": read, "define": define, "run": run}[action](**arguments)}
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

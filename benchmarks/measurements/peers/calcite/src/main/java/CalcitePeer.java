import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableRules;
import org.apache.calcite.config.Lex;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.plan.Contexts;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.metadata.DefaultRelMetadataProvider;
import org.apache.calcite.rel.rules.CoreRules;
import org.apache.calcite.rel.rules.JoinPushThroughJoinRule;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.schema.ScannableTable;
import org.apache.calcite.schema.SchemaPlus;
import org.apache.calcite.schema.Statistic;
import org.apache.calcite.schema.Statistics;
import org.apache.calcite.schema.impl.AbstractTable;
import org.apache.calcite.sql.parser.SqlParser;
import org.apache.calcite.sql.parser.babel.SqlBabelParserImpl;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.validate.SqlConformanceEnum;
import org.apache.calcite.tools.Frameworks;
import org.apache.calcite.tools.Planner;
import org.apache.calcite.tools.Programs;
import org.apache.calcite.util.CancelFlag;

/**
 * Times Calcite's Volcano planner. Reads lines of JSON: first the tables and the time limit, then one query each.
 * Answers each query with a line: the milliseconds that it took, "timeout", or what went wrong.
 */
public class CalcitePeer {
  /** A query is planned again and again for this long, and its best time counts, so that the JVM is warm. */
  private static final long REPEAT_NANOS = 500_000_000L;

  private final SchemaPlus schema = Frameworks.createRootSchema(false);
  private final Timer timer = new Timer(true);
  private final long limitMillis;

  private CalcitePeer(JsonNode setup) {
    limitMillis = (long) (setup.get("seconds").asDouble() * 1000);
    setup.get("tables").forEach(table -> schema.add(table.get("name").asText(), new SizedTable(table)));
  }

  public static void main(String[] args) throws Exception {
    var json = new ObjectMapper();
    var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    var peer = new CalcitePeer(json.readTree(input.readLine()));
    for (String line = input.readLine(); line != null; line = input.readLine()) {
      System.out.println(peer.time(json.readTree(line).asText()));
    }
  }

  private String time(String sql) {
    long best = Long.MAX_VALUE;
    for (long first = System.nanoTime(); System.nanoTime() - first < REPEAT_NANOS; ) {
      var cancelled = new CancelFlag(new AtomicBoolean());
      var alarm = new TimerTask() {
        @Override public void run() {
          cancelled.requestCancel();
        }
      };
      timer.schedule(alarm, limitMillis);
      long start = System.nanoTime();
      try {
        plan(sql, cancelled);
      } catch (Exception | AssertionError error) {
        if (!cancelled.isCancelRequested()) return String.valueOf(error).lines().findFirst().orElse("failed");
      } finally {
        alarm.cancel();
      }
      if (cancelled.isCancelRequested()) return "timeout";
      best = Math.min(best, System.nanoTime() - start);
    }
    return String.valueOf(best / 1e6);
  }

  private void plan(String sql, CancelFlag cancelled) throws Exception {
    var parser = SqlParser.config().withParserFactory(SqlBabelParserImpl.FACTORY)
        .withConformance(SqlConformanceEnum.BABEL).withLex(Lex.ORACLE).withCaseSensitive(false);
    var config = Frameworks.newConfigBuilder().defaultSchema(schema).parserConfig(parser).context(Contexts.of(cancelled)).build();
    try (Planner planner = Frameworks.getPlanner(config)) {
      RelNode logical = planner.rel(planner.validate(planner.parse(sql))).project();
      RelOptPlanner volcano = logical.getCluster().getPlanner();
      var traits = logical.getTraitSet().replace(EnumerableConvention.INSTANCE);
      var subqueries = Programs.subQuery(DefaultRelMetadataProvider.INSTANCE);
      var pushdown = Programs.hep(List.of(CoreRules.FILTER_INTO_JOIN, CoreRules.JOIN_CONDITION_PUSH), true,
          DefaultRelMetadataProvider.INSTANCE);
      var search = new ArrayList<>(EnumerableRules.ENUMERABLE_RULES);
      search.addAll(List.of(CoreRules.JOIN_COMMUTE, JoinPushThroughJoinRule.LEFT, JoinPushThroughJoinRule.RIGHT));
      search.addAll(List.of(CoreRules.PROJECT_MERGE, CoreRules.AGGREGATE_REDUCE_FUNCTIONS));
      Programs.sequence(subqueries, pushdown, Programs.ofRules(search)).run(volcano, logical, traits, List.of(), List.of());
    }
  }

  /** Has columns and a row count, and no rows. */
  private static class SizedTable extends AbstractTable implements ScannableTable {
    private final JsonNode table;

    SizedTable(JsonNode table) {
      this.table = table;
    }

    @Override public RelDataType getRowType(RelDataTypeFactory types) {
      var row = types.builder();
      for (JsonNode column : table.get("columns")) {
        row.add(column.get("name").asText(), SqlTypeName.valueOf(column.get("type").asText())).nullable(true);
      }
      return row.build();
    }

    @Override public Statistic getStatistic() {
      return Statistics.of(table.get("rows").asDouble(), List.of());
    }

    @Override public Enumerable<Object[]> scan(DataContext context) {
      return Linq4j.emptyEnumerable();
    }
  }
}

package io.freshcast.system.programs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.emulator.live.StationFiles;
import io.freshcast.emulator.support.Checkout;
import io.freshcast.input.Addresses;
import io.freshcast.station.status.Json;
import io.freshcast.system.support.Child;
import io.freshcast.system.support.Site;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class PrometheusIT {
  private static final Path MONITORING = Checkout.ROOT.resolve("deploy/monitoring");

  @RegisterExtension final Site site = new Site();

  @Test
  void theAlertRulesPassTheirTests() throws Exception {
    assertThat(
            site.run("promtool", "test", "rules", MONITORING.resolve("alerts-test.yml")).succeeds())
        .contains("SUCCESS");
  }

  @Test
  void promtoolAcceptsAStationsMetrics() throws Exception {
    Child station =
        site.run("freshcast-station", "run", "--config", site.user("a\"\\é", "t").config());
    String metrics =
        Site.get(Addresses.resolve(station.awaitMatch("http://(\\S+)/"), 0), "/metrics").body();
    assertThat(metrics.lines()).allMatch(line -> line.matches("(# \\w+ )?(freshcast|jvm)_.*"));
    Files.writeString(site.file("metrics"), metrics);
    site.run("sh", "-c", "promtool check metrics < metrics").succeeds();
  }

  @Test
  void everyQueryOfTheGrafanaDashboardHasDataFromTheDemo() throws Exception {
    Child demo =
        site.run("freshcast-emulator", "demo", "--http", "127.0.0.1:0", "--mqtt", "127.0.0.1:0");
    Files.writeString(
        site.file("prometheus.yml"),
        "scrape_configs: [{job_name: freshcast, scrape_interval: 1s, static_configs: [{targets: ['"
            + demo.awaitMatch("http://(\\S+)/\n")
            + "']}]}]");
    InetSocketAddress prometheus =
        new InetSocketAddress(InetAddress.getLoopbackAddress(), StationFiles.freeTcpPort());
    site.run(
            "prometheus",
            "--config.file=prometheus.yml",
            "--storage.tsdb.path=data",
            "--web.listen-address=" + Addresses.text(prometheus))
        .awaitErr("ready to receive");
    List<String> queries =
        Json.MAPPER.readTree(MONITORING.resolve("grafana.json").toFile()).findValuesAsText("expr");
    assertThat(queries).hasSizeGreaterThan(10);
    for (String query : queries) {
      String path =
          "/api/v1/query?query="
              + URLEncoder.encode(
                  query.replace("$__rate_interval", "1m").replace("$station", ".*"), UTF_8);
      await()
          .untilAsserted(
              () ->
                  assertThat(
                          Json.MAPPER
                              .readTree(Site.get(prometheus, path).body())
                              .at("/data/result/0/value/1")
                              .asText())
                      .as(query)
                      .isNotIn(
                          "",
                          query.contains("bound") ? "" : "NaN")); // the demo has no budget to bound
    }
    assertThat(demo.signal("TERM").succeeds())
        .contains("mosquitto_pub -h 127.0.0.1", "with a queue.");
  }
}

package io.freshcast.station.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.freshcast.input.BadInput;
import io.freshcast.input.Printable;
import io.freshcast.input.Quantities;
import io.freshcast.input.Spelling;
import io.freshcast.station.status.Health;
import io.freshcast.station.status.Json;
import io.freshcast.station.status.Status;
import io.freshcast.station.status.Surveyor;
import io.freshcast.station.status.UserDetail;
import io.freshcast.station.status.UserStatus;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.Supplier;

/** Answers one GET. */
public final class Routes {
  private static final String TEXT = "text/plain; charset=utf-8";
  private static final String SCRIPT = "text/javascript; charset=utf-8";
  private static final String STYLE = "text/css; charset=utf-8";

  /** Where uPlot's files are on the class path. */
  public static final String UPLOT = "/META-INF/resources/webjars/uplot/1.6.30/dist/";

  /** Several open pages share one survey. */
  private static final Duration MAX_AGE = Duration.ofMillis(200);

  private static final Map<String, Comparator<UserStatus>> ORDERS =
      Map.of(
          "aos", UserStatus.WORST_FIRST,
          "name", Comparator.comparing(UserStatus::name),
          "online", Comparator.comparing(UserStatus::online),
          "recent", Comparator.comparingDouble(user -> -user.recentAosSeconds()),
          "p", Comparator.comparingDouble(UserStatus::successProbability),
          "round-trip", Comparator.comparingDouble(user -> -user.roundTripSeconds()),
          "share", Comparator.comparingDouble(user -> -user.slotShare()));

  /** A response. */
  record Answer(HttpResponseStatus status, String type, byte[] body) {
    static Answer text(HttpResponseStatus status, String line) {
      return new Answer(status, TEXT, (line + "\n").getBytes(UTF_8));
    }
  }

  private final Surveyor surveyor;
  private final Supplier<String> metrics;

  public Routes(Surveyor surveyor, Supplier<String> metrics) {
    this.surveyor = surveyor;
    this.metrics = metrics;
  }

  Answer get(QueryStringDecoder request) throws IOException {
    return switch (request.path()) {
      case "/" -> file("index.html", "text/html; charset=utf-8");
      case "/dashboard.css" -> file("dashboard.css", STYLE);
      case "/dashboard.js", "/channel.js", "/chart.js", "/format.js", "/topics.js", "/users.js" ->
          file(request.path().substring(1), SCRIPT);
      case "/uplot.css" -> file(UPLOT + "uPlot.min.css", STYLE);
      case "/uplot.js" -> file(UPLOT + "uPlot.iife.min.js", SCRIPT);
      case "/metrics" -> metrics();
      case "/healthz" -> health();
      case "/api/status" -> status(request);
      case "/api/user" -> {
        UserDetail detail = surveyor.detail(parameter(request, "name", ""));
        yield detail == null
            ? Answer.text(HttpResponseStatus.NOT_FOUND, "no such user")
            : json(detail);
      }
      default ->
          Answer.text(
              HttpResponseStatus.NOT_FOUND, "not found; try /, /metrics, /healthz or /api/status");
    };
  }

  private Answer metrics() {
    surveyor.picture(Duration.ZERO); // so that the integrals are as of this scrape
    return new Answer(
        HttpResponseStatus.OK,
        "text/plain; version=0.0.4; charset=utf-8",
        metrics.get().getBytes(UTF_8));
  }

  /** It needs no token, so it gives no detail. */
  private Answer health() {
    surveyor.picture(Duration.ofSeconds(1)); // no answer comes if the slot thread is stuck
    Health now = surveyor.health();
    if (now.brokerProblem() == null && now.storeProblem() == null) {
      return Answer.text(HttpResponseStatus.OK, "ok");
    }
    return Answer.text(
        HttpResponseStatus.SERVICE_UNAVAILABLE,
        now.storeProblem() != null ? "store failing" : "broker down");
  }

  private Answer status(QueryStringDecoder request) throws IOException {
    String sort = parameter(request, "sort", "aos");
    Comparator<UserStatus> order = ORDERS.get(sort.replaceFirst("^-", ""));
    if (order == null) {
      throw new BadInput(
          "unknown sort "
              + Printable.quoted(sort)
              + Spelling.hint(sort, new TreeSet<>(ORDERS.keySet())));
    }
    String search = parameter(request, "search", "").toLowerCase(Locale.ROOT);
    Surveyor.Picture picture = surveyor.picture(MAX_AGE);
    return json(
        new Status(
            picture.summary(),
            picture.users().values().stream()
                .filter(user -> user.name().toLowerCase(Locale.ROOT).contains(search))
                .sorted(
                    (sort.startsWith("-") ? order.reversed() : order)
                        .thenComparing(UserStatus::name))
                .limit(Quantities.whole(parameter(request, "limit", "1e9"), 0, 1_000_000_000))
                .toList()));
  }

  private static String parameter(QueryStringDecoder request, String name, String fallback) {
    return request.parameters().getOrDefault(name, List.of(fallback)).get(0);
  }

  private static Answer json(Object value) throws IOException {
    return new Answer(
        HttpResponseStatus.OK, "application/json", Json.MAPPER.writeValueAsBytes(value));
  }

  private static Answer file(String resource, String type) throws IOException {
    try (InputStream in = requireNonNull(Routes.class.getResourceAsStream(resource), resource)) {
      return new Answer(HttpResponseStatus.OK, type, in.readAllBytes());
    }
  }
}

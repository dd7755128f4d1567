package io.freshcast.station.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.freshcast.input.Addresses;
import io.freshcast.input.BadInput;
import io.freshcast.input.Credentials;
import io.freshcast.input.Failures;
import io.freshcast.input.Printable;
import io.freshcast.station.config.HttpConfig;
import io.freshcast.station.config.Section;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.status.Json;
import io.freshcast.station.status.Status;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.net.HttpURLConnection;
import java.net.MalformedURLException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Asks a running station how its users are. */
@Command(
    name = "status",
    description = "Print one row for each user of a running station, worst first.")
final class StatusCommand implements Callable<Integer> {
  private static final int TIMEOUT_MS = 10_000;
  private static final int WATCHED_ROWS = 30;

  @Option(
      names = "--url",
      paramLabel = "URL",
      description = "The station's HTTP address (default: from the config, if there is one).")
  private @Nullable String url;

  @Option(
      names = "--token-file",
      paramLabel = "FILE",
      description = "Its token (default: from the config, unless --url is given).")
  private @Nullable Path tokenFile;

  @Option(names = "--watch", description = "Refresh every second.")
  private boolean watch;

  @Option(names = "--json", description = "Print what /api/status gives, on one line.")
  private boolean json;

  @Option(names = "--limit", paramLabel = "N", description = "Print at most so many users.")
  private @Nullable Integer limit;

  @Mixin private ConfigOption config;
  @Spec private CommandSpec spec;

  @Override
  public Integer call() throws IOException, InterruptedException {
    String token = tokenFile == null ? null : Credentials.readPassword(tokenFile);
    String base =
        url == null ? "127.0.0.1:" + HttpConfig.DEFAULT_PORT : url.replaceFirst("/+$", "");
    if (url == null
        && (Files.exists(config.file)
            || spec.commandLine().getParseResult().hasMatchedOption("--config"))) {
      HttpConfig http = HttpConfig.read(Section.read(config.file).section("http"));
      if (http == null) {
        throw new BadInput(config.file + ": http.listen is off, so there is nothing to ask");
      }
      base = Addresses.text(Addresses.reachable(http.listen()));
      token = token != null ? token : http.token().password();
    }
    base = base.contains("://") ? base : "http://" + base;
    PrintWriter out = spec.commandLine().getOut();
    if (!watch) {
      out.print(fetch(base, token));
      out.flush();
      return 0;
    }
    for (; !out.checkError() && !System.out.checkError(); SECONDS.sleep(1)) {
      try {
        show(out, fetch(base, token));
      } catch (IOException e) {
        show(json ? spec.commandLine().getErr() : out, e.getMessage() + "\n");
      }
    }
    return 0;
  }

  private void show(PrintWriter out, String text) {
    if (json) {
      out.printf("%s", text);
    } else {
      Console.repaint(out, text);
    }
  }

  private String fetch(String base, @Nullable String token) throws IOException {
    int rows = requireNonNullElse(limit, watch && !json ? WATCHED_ROWS : Roster.MAX_USERS);
    HttpURLConnection request;
    try {
      request =
          (HttpURLConnection)
              URI.create(base + "/api/status?limit=" + Math.max(0, rows))
                  .toURL()
                  .openConnection(java.net.Proxy.NO_PROXY);
    } catch (IllegalArgumentException | MalformedURLException | ClassCastException e) {
      throw new BadInput("--url: " + Printable.quoted(base) + " is not an HTTP address");
    }
    request.setConnectTimeout(TIMEOUT_MS);
    request.setReadTimeout(TIMEOUT_MS);
    request.setInstanceFollowRedirects(false);
    if (token != null) {
      request.setRequestProperty(
          "Authorization",
          "Basic " + Base64.getEncoder().encodeToString((":" + token).getBytes(UTF_8)));
    }
    try {
      if (request.getResponseCode() != HttpURLConnection.HTTP_OK) {
        throw new IOException(
            request.getResponseCode() == HttpURLConnection.HTTP_UNAUTHORIZED
                ? "it needs the right --token-file"
                : "HTTP status " + request.getResponseCode());
      }
      try (InputStream in = request.getInputStream()) {
        String body = new String(in.readAllBytes(), UTF_8);
        return json ? body + "\n" : StatusText.of(Json.MAPPER.readValue(body, Status.class));
      }
    } catch (IOException e) {
      throw new IOException(
          "no status from " + base + ": " + Failures.cause(e).lines().findFirst().orElse(""));
    }
  }
}

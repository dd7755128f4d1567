package io.freshcast.emulator.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.freshcast.input.Printable;
import io.freshcast.station.status.Json;
import io.freshcast.station.web.Routes;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** Builds a report. Everything that is given to it is text, and is escaped. */
public final class Page {
  private final StringBuilder body = new StringBuilder();
  private final String title;

  public Page(String title) {
    this.title = title;
    element("h1", title);
  }

  public Page heading(String text) {
    return element("h2", text);
  }

  public Page paragraph(String text) {
    return element("p", text);
  }

  public Page table(List<String> header, List<List<String>> rows) {
    body.append("<div class=scroll><table><tr>");
    header.forEach(cell -> element("th", cell));
    for (List<String> row : rows) {
      body.append("<tr>");
      row.forEach(cell -> element("td", cell));
    }
    body.append("</table></div>\n");
    return this;
  }

  public Page chart(Chart chart) {
    body.append("<figure data-chart=\"")
        .append(escape(Json.MAPPER.valueToTree(chart).toString()))
        .append("\">");
    element("figcaption", chart.title());
    body.append("</figure>\n");
    return this;
  }

  /**
   * Draws a grid of shares, with a row for each label and columns counted from 1. The last is an
   * overflow.
   */
  public Page heatmap(
      String caption, String rowTitle, List<String> labels, String columnTitle, double[][] shares) {
    double most =
        Arrays.stream(shares)
            .flatMapToDouble(row -> Arrays.stream(row, 0, row.length - 1))
            .max()
            .orElse(1);
    body.append("<figure>");
    element(
        "figcaption",
        caption + String.format(Locale.ROOT, " (full colour is %.1f%% of all slots)", 100 * most));
    body.append("<div class=scroll><table class=heat><tr><th rowspan=2>").append(escape(rowTitle));
    body.append("<th colspan=")
        .append(shares[0].length)
        .append(">")
        .append(escape(columnTitle))
        .append("<tr>");
    IntStream.rangeClosed(1, shares[0].length)
        .forEach(
            column ->
                element("th", column == 1 || column % 5 == 0 ? Integer.toString(column) : ""));
    for (int row = 0; row < shares.length; row++) {
      body.append("<tr>");
      element("th", labels.get(row));
      for (double share : shares[row]) {
        body.append(
            String.format(
                Locale.ROOT,
                "<td style='--heat:%.3f' title='%.2f%%'>",
                Math.sqrt(Math.min(1, share / most)),
                100 * share));
      }
    }
    body.append("</table></div></figure>\n");
    return this;
  }

  public void write(Path file) throws IOException {
    Files.createDirectories(requireNonNull(file.toAbsolutePath().getParent()));
    Files.writeString(
        file,
        "<!doctype html>\n"
            + "<html lang=en><meta charset=utf-8><meta name=viewport"
            + " content='width=device-width,initial-scale=1'>\n"
            + "<title>"
            + escape(title)
            + "</title>\n<style>"
            + resource(Routes.UPLOT + "uPlot.min.css")
            + resource("report.css")
            + "</style>\n<main>\n"
            + body
            + "</main>\n<script>"
            + resource(Routes.UPLOT + "uPlot.iife.min.js")
            + "</script>\n<script>"
            + resource("report.js")
            + "</script></html>\n");
  }

  private Page element(String tag, String text) {
    body.append('<')
        .append(tag)
        .append('>')
        .append(escape(Printable.of(text)))
        .append("</")
        .append(tag)
        .append('>');
    return this;
  }

  private static String escape(String text) {
    return text.replace("&", "&amp;").replace("<", "&lt;").replace("\"", "&quot;");
  }

  private static String resource(String name) throws IOException {
    try (InputStream in = requireNonNull(Page.class.getResourceAsStream(name), name)) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }
}

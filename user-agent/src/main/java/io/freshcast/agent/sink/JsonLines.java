package io.freshcast.agent.sink;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.freshcast.agent.core.Delivery;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Base64;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Prints one line of JSON for each value, in UTF-8 whatever the locale. */
public final class JsonLines implements Sink {
  private final Set<String> printed;
  private final OutputStream out;
  private final Consumer<IOException> onBroken;

  private final boolean printsValues;
  private final boolean printsStatus;

  /** Part of a line may have been written, so nothing can follow it. */
  private @Nullable IOException failure;

  /**
   * Makes a sink that ends at its first failure.
   *
   * @param printedEarlier the topics of which the reader has a value from an earlier run
   */
  public JsonLines(
      OutputStream out,
      Consumer<IOException> onBroken,
      boolean printsValues,
      boolean printsStatus,
      Set<String> printedEarlier) {
    printed = new HashSet<>(printedEarlier);
    this.printsValues = printsValues;
    this.printsStatus = printsStatus;
    this.out = out;
    this.onBroken = onBroken;
  }

  @Override
  public void accept(Delivery delivery) throws IOException {
    byte[] payload = delivery.payload();
    if (!printsValues) {
      return;
    } else if (payload != null) {
      printed.add(delivery.topic());
    } else if (!printed.contains(delivery.topic())) {
      return; // the reader never knew of the value that is gone
    }
    StringBuilder line = quote(new StringBuilder("{\"topic\":"), delivery.topic());
    line.append(",\"version\":").append(delivery.version());
    if (payload == null) {
      line.append(",\"deleted\":true");
    } else {
      appendPayload(line, payload);
    }
    print(line);
    if (payload == null) {
      printed.remove(delivery.topic());
    }
  }

  @Override
  public void onStatus(LinkStatus status) throws IOException {
    if (printsStatus) {
      print(new StringBuilder("{\"status\":").append(status.json()));
    }
  }

  private void print(StringBuilder line) throws IOException {
    if (failure != null) {
      throw failure;
    }
    try {
      out.write(line.append("}\n").toString().getBytes(UTF_8));
      out.flush();
    } catch (IOException e) {
      failure = e;
      onBroken.accept(e);
      throw e;
    }
  }

  private static void appendPayload(StringBuilder line, byte[] payload) {
    try {
      CharBuffer text = UTF_8.newDecoder().decode(ByteBuffer.wrap(payload));
      quote(line.append(",\"payload\":"), text);
    } catch (CharacterCodingException e) {
      quote(line.append(",\"payload_base64\":"), Base64.getEncoder().encodeToString(payload));
    }
  }

  /** Escapes more than JSON asks, so that no value can act on a terminal or split a line. */
  private static StringBuilder quote(StringBuilder line, CharSequence text) {
    line.append('"');
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == '"' || c == '\\') {
        line.append('\\').append(c);
      } else if (c == '\n') {
        line.append("\\n");
      } else if (Character.isISOControl(c) || c == 0x2028 || c == 0x2029) {
        line.append("\\u").append(HexFormat.of().toHexDigits(c));
      } else {
        line.append(c);
      }
    }
    return line.append('"');
  }
}

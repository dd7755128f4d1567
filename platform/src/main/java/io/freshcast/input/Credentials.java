package io.freshcast.input;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.SecureRandom;
import java.text.Normalizer;
import java.util.Base64;

/** Users' names, and the files that hold keys and passwords. No error repeats a file's content. */
public final class Credentials {
  private static final int MAX_FILE_BYTES = 4096;

  private Credentials() {}

  /** Checks a user's name, and composes its accents so that each way of typing it agrees. */
  public static String name(String typed) {
    String name = Normalizer.normalize(typed.strip(), Normalizer.Form.NFC);
    if (name.isEmpty()
        || name.getBytes(UTF_8).length > Wire.MAX_NAME_BYTES
        || !Printable.of(name).equals(name)) {
      throw new BadInput(
          "the name "
              + Printable.quoted(typed)
              + " must be 1 to "
              + Wire.MAX_NAME_BYTES
              + " bytes long, with no control characters");
    }
    return name;
  }

  public static byte[] readKey(Path file) {
    String text = TextFile.read(file, MAX_FILE_BYTES).text().replaceAll("[\\s\\h]", "");
    String expected = file + ": not a key: expected " + Wire.KEY_BYTES + " bytes in base64";
    byte[] key;
    try {
      key = Base64.getDecoder().decode(text);
    } catch (IllegalArgumentException e) {
      throw new BadInput(expected);
    }
    if (key.length != Wire.KEY_BYTES) {
      throw new BadInput(expected + ", found " + key.length);
    }
    return key;
  }

  /** Makes a key in a new file that only its owner can read. */
  public static void createKey(Path file) throws IOException {
    Files.createDirectories(requireNonNull(file.toAbsolutePath().getParent()));
    Files.createFile(
        file, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
    String line = Base64.getEncoder().encodeToString(Wire.newKey(new SecureRandom())) + "\n";
    Files.writeString(file, line, StandardOpenOption.WRITE, StandardOpenOption.SYNC);
  }

  /** Reads a password or token, without the blank space around it. */
  public static String readPassword(Path file) {
    String password = TextFile.read(file, MAX_FILE_BYTES).text().strip();
    if (password.isEmpty()) {
      throw new BadInput(file + ": the file is empty");
    }
    return password;
  }
}

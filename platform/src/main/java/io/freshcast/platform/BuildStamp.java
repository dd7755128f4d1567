package io.freshcast.platform;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Properties;

/**
 * Which sources the running code was built from. This module's POM writes it down at each build.
 *
 * @param commit the first digits of the commit's hash, or empty if git could not tell
 * @param modified whether the sources differed from that commit
 */
public record BuildStamp(String version, String commit, boolean modified) {
  /** Classes that were compiled without Maven, as by an IDE, have the version "unpackaged". */
  public static final BuildStamp CURRENT = read();

  /** The line that a program prints for {@code --version}. */
  public String versionLine(String program) {
    String line = program + " " + version;
    if (commit.isEmpty()) {
      return line;
    }
    return line + " (commit " + commit + (modified ? ", with uncommitted changes" : "") + ")";
  }

  private static BuildStamp read() {
    Properties stamp = new Properties();
    try (InputStream in = BuildStamp.class.getResourceAsStream("build.properties")) {
      if (in != null) {
        stamp.load(in);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return new BuildStamp(
        stamp.getProperty("version", "unpackaged"),
        stamp.getProperty("commit", ""),
        Boolean.parseBoolean(stamp.getProperty("modified")));
  }
}

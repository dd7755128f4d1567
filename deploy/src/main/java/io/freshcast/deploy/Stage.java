package io.freshcast.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;
import picocli.CommandLine;

/** Lays out the files of the tar.gz and of each Debian package. */
public final class Stage {
  private final Path deploy;
  private final Path stage;
  private final String version;

  private Stage(Path deploy, Path stage, String version) {
    this.deploy = deploy;
    this.stage = stage;
    this.version = version;
  }

  /** Takes the deploy folder, the folder to fill, and the version. */
  public static void main(String[] args) throws IOException {
    Stage stage = new Stage(Path.of(args[0]), Path.of(args[1]), args[2]);
    stage.add(
        "bs-runtime", new CommandLine(new io.freshcast.station.cli.Main()), /* debian= */ true);
    stage.add("user-agent", new CommandLine(new io.freshcast.agent.cli.Main()), /* debian= */ true);
    stage.add(
        "emulator", new CommandLine(new io.freshcast.emulator.cli.Main()), /* debian= */ false);
  }

  private void add(String module, CommandLine program, boolean debian) throws IOException {
    String name = program.getCommandName();
    addJars(module, stage.resolve("tarball/lib/" + name));
    addHelp(program, stage.resolve("tarball/share"));
    if (!debian) {
      return;
    }
    Path share = stage.resolve(name + "/root/usr/share");
    addJars(module, share.resolve(name + "/lib/" + name));
    addHelp(program, share);
    write(share.resolve(name + "/libexec/launch.sh"), read("libexec/launch.sh"));
    write(share.resolve("doc/" + name + "/copyright"), read("debian/copyright"));
    write(share.resolve("doc/" + name + "/changelog.gz"), gzip(filled("debian/changelog", name)));
    write(
        stage.resolve(name + "/root/lib/systemd/system/" + name + ".service"),
        read("systemd/" + name + ".service"));
    String config = name.replace("freshcast-", "") + ".yaml";
    write(stage.resolve(name + "/root/etc/freshcast/" + config), read("debian/" + config));
    write(
        stage.resolve(name + "/control/conffiles"),
        ("/etc/freshcast/" + config + "\n").getBytes(UTF_8));
    write(stage.resolve(name + "/control/control"), read("debian/" + name + ".control"));
    for (String script : List.of("postinst", "prerm", "postrm")) {
      write(stage.resolve(name + "/control/" + script), filled("debian/" + script, name));
    }
  }

  private void addJars(String module, Path folder) throws IOException {
    Path target = deploy.resolveSibling(module).resolve("target");
    try (Stream<Path> libraries = Files.list(target.resolve("lib"))) {
      for (Path jar :
          Stream.concat(libraries, Stream.of(target.resolve(module + ".jar"))).toList()) {
        write(
            folder.resolve(jar.getFileName()),
            jar.endsWith("jSerialComm.jar") ? forLinux(jar) : Files.readAllBytes(jar));
      }
    }
  }

  private static void addHelp(CommandLine program, Path share) throws IOException {
    String name = program.getCommandName();
    write(
        share.resolve("man/man1/" + name + ".1.gz"),
        gzip(ManPage.of(program.getCommandSpec()).getBytes(UTF_8)));
    write(
        share.resolve("bash-completion/completions/" + name),
        picocli.AutoComplete.bash(name, program).replaceFirst("^#!.*\n", "").getBytes(UTF_8));
  }

  private byte[] read(String file) throws IOException {
    return Files.readAllBytes(deploy.resolve(file));
  }

  private byte[] filled(String file, String name) throws IOException {
    return Files.readString(deploy.resolve(file))
        .replace("@PACKAGE@", name)
        .replace("@VERSION@", version)
        .getBytes(UTF_8);
  }

  private static void write(Path file, byte[] content) throws IOException {
    Files.createDirectories(requireNonNull(file.getParent()));
    Files.write(file, content);
  }

  /** Debian wants the best compression, and wants the header to say so. */
  private static byte[] gzip(byte[] plain) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream out =
        new GZIPOutputStream(bytes) {
          {
            def.setLevel(Deflater.BEST_COMPRESSION);
          }
        }) {
      out.write(plain);
    }
    byte[] zipped = bytes.toByteArray();
    zipped[8] = 2;
    return zipped;
  }

  /** Most of jSerialComm's size is native code for other systems. */
  private static byte[] forLinux(Path jar) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipInputStream in = new ZipInputStream(Files.newInputStream(jar));
        ZipOutputStream out = new ZipOutputStream(bytes)) {
      for (ZipEntry entry; (entry = in.getNextEntry()) != null; ) {
        if (!entry.getName().matches("(Android|FreeBSD|OpenBSD|OSX|Solaris|Windows)/.*")) {
          ZipEntry copy = new ZipEntry(entry.getName());
          copy.setTime(entry.getTime());
          out.putNextEntry(copy);
          in.transferTo(out);
        }
      }
    }
    return bytes.toByteArray();
  }
}

import com.hivemq.embedded.EmbeddedHiveMQ;
import java.nio.file.Files;
import java.nio.file.Path;

/** Runs HiveMQ CE on the given loopback port, with its usage statistics off. */
class HiveMq {
  public static void main(String[] port) throws Exception {
    Path home = Files.createDirectories(Path.of("hivemq").toAbsolutePath());
    Files.writeString(
        home.resolve("config.xml"),
        """
        <hivemq>
          <listeners>
            <tcp-listener><port>%s</port><bind-address>127.0.0.1</bind-address></tcp-listener>
          </listeners>
          <persistence><mode>in-memory</mode></persistence>
          <anonymous-usage-statistics><enabled>false</enabled></anonymous-usage-statistics>
        </hivemq>
        """
            .formatted(port[0]));
    EmbeddedHiveMQ.builder()
        .withConfigurationFolder(home)
        .withDataFolder(Files.createDirectories(home.resolve("data")))
        .withExtensionsFolder(Files.createDirectories(home.resolve("extensions")))
        .build()
        .start()
        .join();
    System.out.println("The broker is ready");
    Thread.currentThread().join();
  }
}

import org.apache.activemq.artemis.core.config.impl.ConfigurationImpl;
import org.apache.activemq.artemis.core.server.embedded.EmbeddedActiveMQ;

/** Runs ActiveMQ Artemis on the given loopback port, with MQTT as its only protocol. */
class Artemis {
  public static void main(String[] port) throws Exception {
    new EmbeddedActiveMQ()
        .setConfiguration(
            new ConfigurationImpl()
                .setPersistenceEnabled(false)
                .setSecurityEnabled(false)
                .setJMXManagementEnabled(false)
                .addAcceptorConfiguration("mqtt", "tcp://127.0.0.1:" + port[0] + "?protocols=MQTT"))
        .start();
    System.out.println("The broker is ready");
    Thread.currentThread().join();
  }
}

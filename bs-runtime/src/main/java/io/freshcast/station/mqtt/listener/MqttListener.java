package io.freshcast.station.mqtt.listener;

import io.freshcast.station.config.MqttConfig;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.intake.Intake;
import io.freshcast.station.log.RateLimitedLog;
import io.freshcast.station.mqtt.MqttFramer;
import io.freshcast.station.mqtt.ReceiptTable;
import io.freshcast.station.mqtt.StatusBoard;
import io.freshcast.station.net.Binding;
import io.freshcast.station.net.Bindings;
import io.freshcast.station.net.Transport;
import io.freshcast.station.store.Saved;
import io.freshcast.station.store.Store;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.EventLoopGroup;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.codec.mqtt.MqttDecoder;
import io.netty.handler.codec.mqtt.MqttEncoder;
import io.netty.handler.ssl.SslHandler;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.util.List;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import org.jspecify.annotations.Nullable;

/** The embedded MQTT listener. Publishers connect to it; it routes nothing. */
public final class MqttListener implements AutoCloseable {
  final MqttConfig.Embedded settings;
  final Intake intake;
  final Store store;
  final Counters counters;
  final RateLimitedLog.Kind complaints;

  final ReceiptTable receipts;
  final SessionTable sessions;
  final StatusBoard board;

  volatile boolean closing;

  private final EventLoopGroup thread;
  private final Binding binding;

  public MqttListener(
      MqttConfig.Embedded settings,
      Intake intake,
      Store store,
      Saved saved,
      StatusBoard board,
      Counters counters,
      RateLimitedLog log,
      Bindings bindings)
      throws IOException {
    this.settings = settings;
    this.intake = intake;
    this.store = store;
    this.board = board;
    this.counters = counters;
    complaints = log.kind(5);
    SSLContext tls = settings.tls().identity() == null ? null : settings.tls().context();
    thread = Transport.thread("mqtt");
    receipts = new ReceiptTable(store, saved);
    sessions = new SessionTable(intake, store, thread);
    thread.execute(() -> sessions.restore(saved));
    ServerBootstrap server =
        Transport.server(
            thread, settings.maxConnections(), this::tooMany, pipeline -> setUp(pipeline, tls));
    binding = bindings.bind(thread, settings.listen(), "mqtt.embedded", () -> server);
  }

  public InetSocketAddress address() {
    return binding.address();
  }

  @Override
  public void close() {
    thread.submit(() -> {}).awaitUninterruptibly(); // so that a last status goes out first
    closing = true;
    Transport.end(thread);
  }

  private void tooMany() {
    counters.add(Counters.Refusal.MQTT_CONNECTIONS);
    complaints.warn(
        () ->
            "refused a publisher: there are already mqtt.max-connections, "
                + settings.maxConnections());
  }

  private void setUp(ChannelPipeline pipeline, @Nullable SSLContext tls) {
    if (tls != null) {
      SSLEngine engine = tls.createSSLEngine();
      engine.setUseClientMode(false);
      engine.setNeedClientAuth(settings.tls().trust() != null);
      pipeline.addLast(new SslHandler(engine));
    }
    MqttFramer framer = new MqttFramer(intake.maxPayloadBytes());
    pipeline.addLast(
        new ByteToMessageDecoder() {
          @Override
          protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out)
              throws ProtocolException {
            Object packet = framer.next(in);
            if (packet instanceof ByteBuf bytes) {
              Connect.clearBridgeBit(bytes);
            }
            if (packet != null) {
              out.add(packet);
            }
          }
        },
        new MqttDecoder(framer.maxPacketBytes(), 1024),
        MqttEncoder.INSTANCE,
        new Publisher(this, framer, pipeline.channel()));
  }
}

package io.freshcast.emulator.bench.v1;

import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.Aead;
import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.ReplayWindow;
import io.freshcast.protocol.Wire;
import io.freshcast.protocol.v1.Datagram;
import io.freshcast.protocol.v1.Frame;
import io.freshcast.protocol.v1.RecordReader;
import io.freshcast.protocol.v1.RecordWriter;
import io.freshcast.station.config.Config;
import io.freshcast.station.core.recovery.AckMode;
import io.freshcast.station.core.v1.AnsweredHello;
import io.freshcast.station.core.v1.HandshakeResponder;
import io.freshcast.station.core.v1.KeepAlive;
import io.freshcast.station.net.Transport;
import io.freshcast.station.udp.UdpAddress;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import javax.crypto.SecretKey;

/** The least that a station could do: seal and send a value for each one that is acknowledged. */
public final class BareSender extends SimpleChannelInboundHandler<DatagramPacket>
    implements AutoCloseable {
  /** One user. Its topic shares the key of its connection, which costs the same. */
  private static final class Peer {
    final AnsweredHello admission;
    final ReplayWindow window = new ReplayWindow(0);
    long acknowledged;
    boolean announced;

    Peer(AnsweredHello admission) {
      this.admission = admission;
    }
  }

  private final EventLoopGroup thread = Transport.thread("bare");
  private final RecordWriter writer =
      new RecordWriter(Datagram.Kind.DOWN, Wire.DEFAULT_DATAGRAM_BYTES);
  private final Aead aead = new Aead();
  private final Map<Integer, Peer> byKeyId = new HashMap<>();
  private final List<Peer> peers = new ArrayList<>();
  private final HandshakeResponder responder;
  private final byte[] payload;
  private final Channel channel;
  private long sent;

  public BareSender(Config config, int payloadBytes) throws IOException {
    payload = new byte[payloadBytes];
    responder =
        new HandshakeResponder(
            new HandshakeResponder.Settings(
                config.ceiling(),
                config.link(),
                new Epoch(0, 0, 0),
                () -> null,
                new KeepAlive(config.ceiling().slotNs(), config.link(), null),
                AckMode.EAGER),
            new SecureRandom());
    responder.setRoster(config.roster());
    channel =
        Transport.bind(
            Transport.datagrams(thread, config.udp().listen().getAddress()).handler(this),
            config.udp().listen(),
            "udp.listen");
  }

  public InetSocketAddress address() {
    return (InetSocketAddress) channel.localAddress();
  }

  /** Puts so many packets on their way. */
  public void prime(int packets) {
    thread.execute(
        () -> {
          IntStream.range(0, packets).forEach(unused -> sendNext());
          channel.flush();
        });
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, DatagramPacket packet)
      throws Rejected {
    byte[] datagram = ByteBufUtil.getBytes(packet.content());
    if (responder.isHello(datagram)) {
      Peer peer = new Peer(responder.answer(datagram, new UdpAddress(packet.sender()), 0));
      if (byKeyId.putIfAbsent(peer.admission.parameters().connection(), peer) == null) {
        peers.add(peer);
      }
      write(peer, peer.admission.accepted().welcome());
      return;
    }
    for (RecordReader records = new RecordReader(datagram); records.next(); ) {
      Peer peer = requireNonNull(byKeyId.get(records.keyId()));
      if (records.open(aead, peer.admission.accepted().keys().up(), peer.window)
          instanceof Frame.Ack ack) {
        for (Receipt receipt : ack.receipts()) {
          if (receipt.number() > peer.acknowledged) {
            peer.acknowledged = receipt.number();
            sendNext();
          }
        }
      }
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    channel.flush();
  }

  @Override
  public void close() {
    Transport.end(thread);
  }

  private void sendNext() {
    Peer peer = peers.get((int) (sent++ % peers.size()));
    int connection = peer.admission.parameters().connection();
    SecretKey key = peer.admission.accepted().keys().down();
    if (!peer.announced) {
      peer.announced = true;
      writer.add(connection, key, new Frame.Topic(-connection, key.getEncoded(), "t"));
    }
    writer.add(-connection, key, new Frame.Whole(0, sent, payload));
    write(peer, writer.finish());
  }

  private void write(Peer peer, byte[] datagram) {
    channel.write(
        new DatagramPacket(
            channel.alloc().ioBuffer(datagram.length).writeBytes(datagram),
            ((UdpAddress) peer.admission.from()).socket()),
        channel.voidPromise());
  }
}

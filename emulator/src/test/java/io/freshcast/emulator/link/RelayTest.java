package io.freshcast.emulator.link;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.v1.handshake.Handshake;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;

class RelayTest {
  private static final InetSocketAddress ANY_PORT =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

  @Test
  void eachStartOfAnAgentMeetsOtherLosses() throws IOException {
    byte[] hello =
        new Handshake("u", new byte[32], AgentParameters.POLLABLE, new Random(1)).hello();
    byte[] marker =
        new Handshake("clean", new byte[32], AgentParameters.POLLABLE, new Random(1)).hello();
    try (DatagramSocket station = new DatagramSocket(ANY_PORT);
        Relay relay =
            new Relay(
                new Relay.Settings(
                    ANY_PORT,
                    (InetSocketAddress) station.getLocalSocketAddress(),
                    null,
                    name -> Conditions.losing(0, name.equals("u") ? 0.5 : 0),
                    Bottleneck.Limit.NONE,
                    1))) {
      relay.begin(System.nanoTime());
      for (int start = 0; start <= 40; start++) {
        byte[] datagram = start < 40 ? hello : marker;
        try (DatagramSocket agent = new DatagramSocket(ANY_PORT)) {
          agent.send(new DatagramPacket(datagram, datagram.length, relay.address()));
        }
      }
      station.setSoTimeout(30_000);
      int arrived = -1;
      DatagramPacket packet = new DatagramPacket(new byte[hello.length], hello.length);
      for (; !Arrays.equals(packet.getData(), marker); arrived++) {
        station.receive(packet);
      }
      assertThat(arrived).isBetween(10, 30);
    }
  }
}

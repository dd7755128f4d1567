package io.freshcast.system.release;

import static io.freshcast.system.release.Build.TODAY;

import io.freshcast.system.support.Site;
import java.util.List;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A release's agents and station work with today's, either way round. */
class WireIT {
  private static final List<Value> FIRST =
      List.of(Value.small("door", "öpen"), Value.large("still", 1), Value.small("gone", "soon"));
  private static final List<Value> LATER =
      List.of(
          Value.small("door", "shut"),
          Value.large("still", 2),
          Value.deletion("gone"),
          Value.small("new", "topic"));

  @RegisterExtension final Site site = new Site();

  @ParameterizedTest
  @EnumSource
  void itsAgentWorksWithTodaysStation(Release release) throws Exception {
    unicast(TODAY, release.build(site));
  }

  @ParameterizedTest
  @EnumSource
  void itsStationWorksWithTodaysAgent(Release release) throws Exception {
    unicast(release.build(site), TODAY);
  }

  @ParameterizedTest
  @EnumSource
  void bothAgentsShareTheBroadcastsOfTodaysStation(Release release) throws Exception {
    broadcast(TODAY, release.build(site));
  }

  @ParameterizedTest
  @EnumSource
  void bothAgentsShareTheBroadcastsOfItsStation(Release release) throws Exception {
    Build released = release.build(site);
    broadcast(released, released);
  }

  @ParameterizedTest
  @EnumSource
  void itsAgentGetsAnExpiryAsADeletion(Release release) throws Exception {
    Build released = release.build(site);
    site.set("topics", "[{match: '#', expire-after: 3s}]");
    Deployment deployment = Deployment.broadcast(site, "old", "new");
    deployment.station(TODAY);
    List<AgentOutput> agents =
        List.of(deployment.agent(released, "old"), deployment.agent(TODAY, "new"));
    agents.forEach(agent -> agent.process().awaitErr("joined"));
    deployment.publish(FIRST);
    agents.forEach(agent -> agent.awaitValues(FIRST));
    agents.forEach(
        agent -> agent.awaitValues(FIRST.stream().map(Value::topic).map(Value::deletion).toList()));
  }

  private void unicast(Build station, Build agent) throws Exception {
    Deployment deployment = Deployment.unicast(site, "u");
    deployment.station(station);
    deliver(deployment, List.of(deployment.agent(agent, "u")));
  }

  private void broadcast(Build station, Build released) throws Exception {
    Deployment deployment = Deployment.broadcast(site, "old", "new");
    deployment.station(station);
    deliver(deployment, List.of(deployment.agent(released, "old"), deployment.agent(TODAY, "new")));
  }

  /** The first values show that every agent has joined, so all wait for the later ones together. */
  private static void deliver(Deployment deployment, List<AgentOutput> agents) throws Exception {
    for (List<Value> values : List.of(FIRST, LATER)) {
      deployment.publish(values);
      agents.forEach(agent -> agent.awaitValues(values));
    }
  }
}

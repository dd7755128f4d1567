package io.freshcast.system.release;

import static io.freshcast.system.release.Build.TODAY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.system.support.Child;
import io.freshcast.system.support.Site;
import java.util.List;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * The airtime that a release has spent is still spent after an upgrade. A file that cannot be
 * understood counts as a whole hour's share, so each test also shows that the rest is left.
 */
class AirtimeIT {
  /** What the duty cycle of {@link Deployment#modem} allows in an hour. */
  private static final double LIMIT_SECONDS = 360;

  private static final String SPENT = "duty cycle is spent";

  @RegisterExtension final Site site = new Site();

  @ParameterizedTest
  @EnumSource(from = "SECOND")
  void theStationGoesOnFromWhatItHadSpent(Release release) throws Exception {
    Build released = release.build(site);
    Deployment deployment = Deployment.modem(site, "u");
    Child before = deployment.station(released);
    deployment.publish(List.of(Value.small("text", "x".repeat(3000))));
    deployment.agent(released, "u", "--once", "--state-dir=device").process().succeeds();
    // These 3,000 bytes take over a second, which is far more than a station spends by starting.
    double spentSeconds = await().until(() -> spentSeconds(deployment), seconds -> seconds > 1);
    before.signal("TERM").succeeds();

    deployment.station(TODAY);

    await()
        .untilAsserted(
            () -> assertThat(spentSeconds(deployment)).isBetween(spentSeconds, 2 * spentSeconds));
  }

  /** At spreading factor 12 a hello takes 5.9 s. So 0.4 %, which is 14.4 s an hour, allows two. */
  @ParameterizedTest
  @EnumSource(from = "SECOND")
  void theAgentGoesOnFromWhatItHadSpent(Release release) throws Exception {
    Build released = release.build(site);
    Deployment deployment = Deployment.modem(site, "u");

    assertThat(unansweredWake(deployment, released)).as("the first hello").doesNotContain(SPENT);
    assertThat(unansweredWake(deployment, TODAY)).as("the second hello").doesNotContain(SPENT);
    assertThat(unansweredWake(deployment, TODAY)).as("the third hello").contains(SPENT);
  }

  private static double spentSeconds(Deployment deployment) throws Exception {
    return LIMIT_SECONDS - deployment.metric("freshcast_modem_airtime_left_seconds");
  }

  /** Runs an agent with no station, for the time of one hello, and returns its log. */
  private static String unansweredWake(Deployment deployment, Build agent) throws Exception {
    Child wake =
        deployment
            .agent(
                agent,
                "u",
                "--once",
                "--timeout=3s",
                "--state-dir=device",
                "--spreading-factor=12",
                "--duty-cycle=0.4%")
            .process();
    assertThat(wake.status()).as(wake.err()).isOne();
    return wake.err();
  }
}

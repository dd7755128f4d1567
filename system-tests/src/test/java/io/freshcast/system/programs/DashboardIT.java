package io.freshcast.system.programs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.emulator.host.Tools;
import io.freshcast.emulator.link.Bottleneck;
import io.freshcast.emulator.link.Conditions;
import io.freshcast.emulator.link.Relay;
import io.freshcast.input.Addresses;
import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.system.support.Site;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

class DashboardIT {
  private static final String TAG = "<img src=x onerror=alert(1)>";

  @RegisterExtension final Site site = new Site();

  private ChromeDriver browser;

  @BeforeEach
  void openChromium() throws IOException {
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(Tools.find("chromium"))
            .addArguments(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox");
    }
    // With the driver's path given, Selenium Manager never runs, downloads or reports.
    browser =
        new ChromeDriver(
            new ChromeDriverService.Builder()
                .usingDriverExecutable(new File(Tools.find("chromedriver")))
                .build(),
            options);
    site.closing(browser::quit);
  }

  @Test
  void itShowsChangesSilenceAndALostStationAndKeepsNamesAsText() throws IOException {
    StationRuntime station = site.user("<b>hall</b>", "#").station();
    Relay link =
        site.closing(
            new Relay(
                new Relay.Settings(
                    Site.ANY_PORT,
                    station.udpAddress(),
                    station.group(),
                    name -> Conditions.losing(1, 1),
                    Bottleneck.Limit.NONE,
                    1)));
    site.agent("<b>hall</b>", link.address());
    browser.get("http://" + Addresses.text(station.httpAddress()) + "/");
    awaitText("users", "<b>hall</b> online");

    browser.findElement(By.cssSelector("#users a")).sendKeys(Keys.ENTER);
    for (int version = 1; version <= 2; version++) {
      Site.offer(station, TAG, "value " + version);
      awaitText("topics", TAG + " 0 " + version + " " + version);
    }
    awaitText("busiest", TAG);
    assertThat(browser.findElements(By.cssSelector("img, b"))).isEmpty();

    link.begin(System.nanoTime());
    awaitText("users", "offline: has gone silent");
    station.close();
    awaitText("problems", "lost the station");
  }

  @Test
  void tenThousandUsersCanBeSortedAndSearched() throws IOException {
    site.user("first", "t");
    Files.write(
        site.file("users.csv"),
        IntStream.range(1, 10_000)
            .mapToObj(n -> "user-" + n + ",t," + site.key("first").getFileName())
            .toList());
    browser.get(
        "http://"
            + Addresses.text(site.set("users-file", "users.csv").station().httpAddress())
            + "/");
    awaitText("count", "Showing 100 of 10000");
    browser.findElement(By.cssSelector("[data-sort=name] button")).sendKeys(Keys.ENTER, Keys.ENTER);
    awaitText("users", "user-9999");
    browser.findElement(By.id("search")).sendKeys("-4321");
    awaitText("count", "Showing 1 of 10000");
    awaitText("users", "user-4321");
  }

  private void awaitText(String id, String text) {
    await()
        .untilAsserted(() -> assertThat(browser.findElement(By.id(id)).getText()).contains(text));
  }
}

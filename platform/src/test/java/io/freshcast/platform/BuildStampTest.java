package io.freshcast.platform;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class BuildStampTest {
  @Test
  void theLineNamesTheCommit() {
    assertThat(new BuildStamp("1.2.3", "e5e3234ad136", false).versionLine("program"))
        .isEqualTo("program 1.2.3 (commit e5e3234ad136)");
  }

  @Test
  void uncommittedChangesAreMarked() {
    assertThat(new BuildStamp("1.2.3", "e5e3234ad136", true).versionLine("program"))
        .isEqualTo("program 1.2.3 (commit e5e3234ad136, with uncommitted changes)");
  }

  @Test
  void withNoCommitOnlyTheVersionIsGiven() {
    assertThat(new BuildStamp("1.2.3", "", true).versionLine("program")).isEqualTo("program 1.2.3");
  }

  @Test
  void theBuildHasWrittenAVersionAndAHashOrNothing() {
    assertThat(BuildStamp.CURRENT.version()).matches("\\d+\\.\\d+\\.\\d+\\S*");
    assertThat(BuildStamp.CURRENT.commit()).matches("([0-9a-f]{12,})?");
  }
}

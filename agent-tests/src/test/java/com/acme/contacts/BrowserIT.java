package com.acme.contacts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.acme.support.Cli;
import com.acme.support.Project;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.WebDriverException;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

/** Drives the page and its patch in headless Chromium. */
class BrowserIT {
  private static final String MARKUP = "Zone <img src=x onerror=\"document.title=1\">  ${id} 名前";

  private ChromeDriver browser;

  private static Optional<File> onPath(String program) {
    return Stream.of(System.getenv().getOrDefault("PATH", "").split(File.pathSeparator, -1))
        .map(folder -> new File(folder, program))
        .filter(File::canExecute)
        .findFirst();
  }

  @BeforeEach
  void openBrowser() {
    Optional<File> chromium = onPath("chromium");
    Optional<File> driver = onPath("chromedriver");
    assumeTrue(
        chromium.isPresent() && driver.isPresent(),
        "chromium and chromedriver are not on the path");
    // Chromium has no sandbox for root, which CI runs as. It is kept to this machine instead.
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(chromium.orElseThrow())
            .addArguments(
                "--headless=new",
                "--no-sandbox",
                "--disable-dev-shm-usage",
                "--no-proxy-server",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                "--window-size=900,700");
    browser =
        new ChromeDriver(
            new ChromeDriverService.Builder().usingDriverExecutable(driver.orElseThrow()).build(),
            options);
  }

  @AfterEach
  void closeBrowser() {
    if (browser != null) {
      browser.quit();
    }
  }

  private WebElement find(String selector) {
    return browser.findElement(By.cssSelector(selector));
  }

  private List<String> texts(String selector) {
    return browser.findElements(By.cssSelector(selector)).stream()
        .map(WebElement::getText)
        .toList();
  }

  /** A click can return before the next page is there, so the old one is marked first. */
  private void follow(String selector) {
    browser.executeScript("window.old = true");
    find(selector).click();
    Instant limit = Instant.now().plusSeconds(60);
    while (!hasNewPage()) {
      assertThat(Instant.now()).as("the page after %s", selector).isBefore(limit);
      LockSupport.parkNanos(20_000_000);
    }
  }

  private boolean hasNewPage() {
    try {
      return (Boolean)
          browser.executeScript("return !window.old && document.readyState == 'complete'");
    } catch (WebDriverException betweenPages) {
      return false;
    }
  }

  private void submit(String name, String email) {
    Map.of("#name", name, "#email", email)
        .forEach(
            (field, text) -> {
              find(field).clear();
              find(field).sendKeys(text);
            });
    follow("button");
  }

  @Test
  void aPersonAddsEditsAndDeletesAndSeesThePatchComeAndGo(@TempDir Path folder) throws IOException {
    try (Server server = new Server(folder)) {
      browser.get(server.address().toString());
      submit(MARKUP, "no address");
      assertThat(texts(".problem")).containsExactly("Enter an address like name@example.com.");
      assertThat(find(".problem").getRect().getX()).isEqualTo(find("#email").getRect().getX());
      assertThat(find("#name").getDomProperty("value")).isEqualTo(MARKUP);
      submit(MARKUP, "zone@example.com");
      submit("Help", "help@example.com");
      follow("tr[data-id='2'] a");
      submit("Accounts", "accounts@example.com");
      assertThat(texts("td.name")).containsExactly(MARKUP, "Accounts");
      assertThat(texts("img")).isEmpty();

      Path patch = Project.ROOT.resolve("demo-app/patches/SortByName.java");
      List<String> manual = Files.readAllLines(Project.ROOT.resolve("docs/hot-fix.md"));
      assertThat(manual).containsSequence(Files.readAllLines(patch));
      assertThat(manual).containsSequence(Cli.call("apply", server.pid(), patch).lines());
      browser.navigate().refresh();
      assertThat(texts("td.name")).containsExactly("Accounts", MARKUP);
      assertThat(texts("h2")).contains("2 contacts, by name");

      assertThat(manual).containsSequence(Cli.call("revert", server.pid(), "SortByName").lines());
      browser.navigate().refresh();
      assertThat(texts("td.name")).containsExactly(MARKUP, "Accounts");
      assertThat(texts("h2")).contains("2 contacts");

      follow("tr[data-id='1'] a + a");
      follow("button");
      assertThat(texts("td.name")).containsExactly("Accounts");
    }
  }
}

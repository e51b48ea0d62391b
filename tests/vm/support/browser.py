"""Debian's Chromium, without a window or a network."""

import contextlib
import os
import shutil
import tempfile

PACKAGES = ("chromium", "chromium-driver", "python3-selenium")
FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--disable-dev-shm-usage"]


@contextlib.contextmanager
def chromium():
    """Gives Selenium's driver. That is imported here, as make installs it after collecting."""
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        # Chromium's sandbox does not work for root.
        for flag in [*FLAGS, f"--user-data-dir={profile}", *["--no-sandbox"] * (os.geteuid() == 0)]:
            options.add_argument(flag)
        with webdriver.Chrome(service=Service(shutil.which("chromedriver")),
                              options=options) as browser:
            yield browser

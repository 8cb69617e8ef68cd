"""Headless Chromium, and a page that waits for what it is asked about."""

import os
import shutil
import time

import pytest
from selenium import webdriver
from selenium.common import StaleElementReferenceException
from selenium.webdriver.common.by import By

PATIENCE_S = 30
FLAGS = [
    "--headless",
    "--window-size=1600,1000",
    "--disable-gpu",
    "--disable-quic",
    "--disable-dev-shm-usage",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def chromium():
    binary = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    driver = shutil.which("chromedriver")
    if not (binary and driver):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs chromium and chromedriver on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    for flag in FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


class Page:
    def __init__(self, driver):
        self.driver = driver

    def open(self, exchange, choices=""):
        self.driver.get(f"http://127.0.0.1:{exchange.http_port}/#{choices}")

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def texts(self, selector):
        found = self.run(
            "return [...document.querySelectorAll(arguments[0])].map(e => e.innerText)", selector
        )
        return [" ".join((text or "").split()) for text in found]

    def values(self, form):
        return self.run("return Object.fromEntries(new FormData(document.querySelector(arguments[0])))", form)

    def until(self, look, wanted):
        deadline = time.monotonic() + PATIENCE_S
        while (found := look()) != wanted:
            assert time.monotonic() < deadline, f"the page has {found}, not {wanted}"
            time.sleep(0.03)

    def shows(self, selector, *words):
        """Waits until one element that fits the selector holds all the words."""
        deadline = time.monotonic() + PATIENCE_S
        while not any(all(word in text for word in words) for text in self.texts(selector)):
            assert time.monotonic() < deadline, f"{selector} shows {self.texts(selector)}, not {words}"
            time.sleep(0.03)

    def click(self, selector, word=""):
        self.shows(selector, word)
        while True:
            try:
                index = next(i for i, text in enumerate(self.texts(selector)) if word in text)
                return self.driver.find_elements(By.CSS_SELECTOR, selector)[index].click()
            except StaleElementReferenceException:
                self.shows(selector, word)

    def fill(self, form, **fields):
        for name, text in fields.items():
            field = self.driver.find_element(By.CSS_SELECTOR, f"{form} [name={name}]")
            field.clear()
            field.send_keys(text)

    def errors(self):
        """Since the last call: exceptions, failed requests and what the content policy blocked."""
        return [entry["message"] for entry in self.driver.get_log("browser") if entry["level"] == "SEVERE"]

"""A page in headless Chromium, spoken to through its debugging pipe."""

import base64
import json
import os
import shutil
import subprocess
from contextlib import contextmanager
from itertools import count

import pytest

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync "
    "--disable-component-update --remote-debugging-pipe"
)


class Tab:
    def __init__(self, commands, answers):
        self.commands, self.answers, self.serial, self.session, self.events = commands, answers, count(1), {}, []
        target = self.send("Target.createTarget", url="about:blank")["targetId"]
        self.session = {"sessionId": self.send("Target.attachToTarget", targetId=target, flatten=True)["sessionId"]}
        for domain in ("Page", "Runtime", "Network"):
            self.send(f"{domain}.enable")

    def _next(self):
        text = b"".join(iter(lambda: self.answers.read(1) or b"\0", b"\0"))
        self.events.append(json.loads(text))
        return self.events[-1]

    def send(self, method, **params):
        number = next(self.serial)
        self.commands.write(
            json.dumps({"id": number, "method": method, "params": params, **self.session}).encode() + b"\0"
        )
        self.commands.flush()
        while (answer := self._next()).get("id") != number:
            pass
        return answer["result"]

    def heard(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def open(self, path, width, height):
        self.send(
            "Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=width < 600
        )
        self.events.clear()
        self.send("Page.navigate", url=path.as_uri())
        while not self.heard("Page.loadEventFired"):
            self._next()

    def ask(self, expression):
        answer = self.send("Runtime.evaluate", expression=expression, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def click(self, selector):
        x, y = self.ask(
            f"(e => (e.scrollIntoView({{block: 'center'}}), b = e.getBoundingClientRect(), [b.x + 9, b.y + 9]))"
            f"(document.querySelector({json.dumps(selector)}))"
        )
        for kind in ("mouseMoved", "mousePressed", "mouseReleased"):
            self.send("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)

    def printed(self):
        return base64.b64decode(self.send("Page.printToPDF")["data"])


@contextmanager
def chromium(profile):
    if not (program := os.environ.get("LRP_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    flags = [*FLAGS.split(), *["--no-sandbox"] * (os.geteuid() == 0), f"--user-data-dir={profile}"]
    # It reads commands from descriptor 3, and answers on 4.
    command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 >/dev/null 2>&1', "sh", program, *flags]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            yield Tab(process.stdin, process.stdout)
        finally:
            process.terminate()

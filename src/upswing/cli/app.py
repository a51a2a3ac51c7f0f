import threading
from typing import Annotated

from upswing.cli.options import option
from upswing.cli.output import emit, say


def app(
    port: Annotated[int, option("The port on this computer. By default, a free one.", "N")] = 0,
    no_browser: Annotated[bool, option("Only print the address.", None, None, "--no-browser")] = False,
    language: Annotated[str | None, option("en, es, fr or pt. By default, the browser's.", "CODE")] = None,
) -> None:
    """Drop a file in your browser, check how it was read, and get the report. The data stay on this computer.

    Example: upswing app
    """
    import webbrowser

    from upswing.app.serving import serving

    with serving(port, language) as served:
        emit(f"Open {served.address}\n")
        say("Keep this window open. To stop, press Quit on the page, or Ctrl-C here.")
        if not no_browser:  # Opening some browsers lasts until they close.
            threading.Thread(target=webbrowser.open, args=[served.address], daemon=True).start()
        served.run()
    say("Stopped, and removed the uploaded files.")

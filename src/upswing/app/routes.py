"""The addresses. There is one page, and each action answers with it. All work is done on one thread, in turn."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.background import BackgroundTask
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from upswing.app import pages, speaking
from upswing.app.choices import Choices, ReportOptions
from upswing.app.downloads import SITE
from upswing.app.guard import POLICY, TooLargeError
from upswing.app.uploads import ROLES
from upswing.app.workspace import Workspace
from upswing.reading import limits
from upswing.reading.advice import followed
from upswing.reports.resources import asset
from upswing.support.language import Language, languages

_SITE_POLICY = POLICY.replace("style-src 'self'", "style-src 'self' 'unsafe-inline'")  # Its charts are styled so.


def _report_options(form: dict[str, str], before: ReportOptions) -> ReportOptions:
    """What the form lacks stays as it was."""
    given: dict[str, Any] = {
        name: form[name].replace("\r\n", "\n").strip() or None for name in ("title", "credit", "note") if name in form
    }
    if form.get("language") in ("", *languages()):
        given["language"] = form["language"] or None
    if (below := form.get("suppress_below")) is not None and (not below or (below.isdecimal() and len(below) < 5)):
        given["suppress_below"] = int(below) if below else None
    return replace(before, **given)


async def _texts(request: Request) -> dict[str, str]:
    async with request.form(max_files=0) as form:
        return {name: value for name, value in form.items() if isinstance(value, str)}


def _to_page() -> Response:
    return RedirectResponse("./", 303)


class App:
    def __init__(self, folder: Path, language: str | None, limit: int, end: Callable[[], None]) -> None:
        self._workspace, self._language, self._limit, self._end = Workspace(folder), language, limit, end
        self._worker = ThreadPoolExecutor(1)

    def close(self, seconds: float) -> None:
        """It waits so long for the work to stop, which could otherwise write into a folder that is being removed."""
        self._stop_job()
        wait([self._worker.submit(self._stop_job)], seconds)
        self._worker.shutdown(wait=False, cancel_futures=True)

    def _stop_job(self) -> None:
        if job := self._workspace.state.job:
            job.stop()

    async def _do(self, work: Callable[..., Any], *arguments: Any) -> Any:
        self._stop_job()
        return await asyncio.wrap_future(self._worker.submit(work, *arguments))

    def _code(self, request: Request, wanted: str | None = None) -> str:
        return speaking.preferred(request.headers.get("accept-language", ""), wanted or self._language)

    def _say(self, request: Request) -> Language:
        return speaking.spoken(self._code(request))

    def _report_language(self, request: Request) -> str:
        return self._code(request, self._workspace.state.choices.report.language)

    def page(self, request: Request) -> Response:
        return HTMLResponse(
            pages.page(self._workspace.state, self._say(request), self._report_language(request), self._limit)
        )

    async def files(self, request: Request) -> Response:
        """There may be a file for each date."""
        async with request.form(max_files=limits.DATES) as form:
            files = [(own.filename or "", own.file) for own in form.getlist("files") if isinstance(own, UploadFile)]
            if form.get("role") in ROLES:
                await self._do(self._workspace.take, form["role"], files)
        return _to_page()

    def _choose(self, form: dict[str, str], say: Language) -> None:
        state = self._workspace.state
        if form.get("layout") != state.layout:  # The form is from another tab, and about another file.
            return
        plan = pages.fields_of(state, say).applied(state.choices.plan, form)
        if form.get("action") == "answer" and (answer := state.answers.get(form.get("answer", ""))):
            plan = followed(plan, answer.options)
        if form.get("action") == "undo" and state.earlier:
            plan = state.earlier
        self._workspace.choose(Choices(plan, _report_options(form, state.choices.report)))

    def _start(self, request: Request) -> None:
        if job := self._workspace.start(self._report_language(request)):
            self._worker.submit(job.run)

    async def choices(self, request: Request) -> Response:
        form = await _texts(request)
        await self._do(self._choose, form, self._say(request))
        if form.get("action") == "report" and form.get("layout") == self._workspace.state.layout:
            await self._do(self._start, request)
        return _to_page()

    async def forget(self, request: Request) -> Response:
        await self._do(self._workspace.forget)
        return _to_page()

    async def language(self, request: Request) -> Response:
        if (code := (await _texts(request)).get("code")) in languages():
            self._language = code
        return _to_page()

    def result(self, request: Request) -> Response:
        """Only what the present job has finished."""
        job, name = self._workspace.state.job, request.path_params["name"]
        if job and job.name == request.path_params["job"] and job.is_ready(SITE):
            of_site = {path.relative_to(job.folder).as_posix(): path for path in (job.folder / SITE).rglob("*.*")}
            if name in of_site:
                return FileResponse(of_site[name], headers={"Content-Security-Policy": _SITE_POLICY})
            if name != SITE and job.is_ready(name):
                return FileResponse(job.folder / name, filename=name)
        raise HTTPException(404, self._say(request).gettext("That is no longer here. Make the report again."))

    def quit(self, request: Request) -> Response:
        return HTMLResponse(pages.render("goodbye", self._say(request)), background=BackgroundTask(self._end))

    def starlette(self, token: str) -> Starlette:
        routes = [
            Route("/", self.page),
            *(
                Route(f"/{own.__name__}", own, methods=["POST"])
                for own in (self.files, self.choices, self.forget, self.language, self.quit)
            ),
            Route("/results/{job}/{name:path}", self.result),
            Route("/base.css", lambda _: Response(asset("base.css"), media_type="text/css")),
            Mount("/static", StaticFiles(packages=[("upswing.app", "static")])),
        ]
        refusals: dict[Any, Any] = {
            TooLargeError: lambda *_: PlainTextResponse(f"The limit is {self._limit:,} bytes.", 413),
            ClientDisconnect: lambda *_: Response(status_code=400),
        }
        return Starlette(routes=[Mount(f"/{token}", routes=routes)], exception_handlers=refusals)

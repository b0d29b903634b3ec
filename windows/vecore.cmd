@echo off
setlocal DisableDelayedExpansion
set "VECORE_STATE=%~dp0state"
"%~dp0python\python.exe" -m vecore %*
exit /b %errorlevel%

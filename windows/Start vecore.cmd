@echo off
setlocal DisableDelayedExpansion
title vecore
if not exist "%~dp0python\python.exe" goto packed
echo vecore is starting. The first time, this can take a minute.
set "VECORE_STATE=%~dp0state"
"%~dp0python\python.exe" -m vecore %*
if "%errorlevel%"=="0" exit /b 0
echo.
echo vecore has stopped. If the lines above do not say what to do:
echo   1. Unzip it again, into a folder of your own with a short name, such as Documents.
echo   2. If Windows blocked it, ask your IT staff to allow python\python.exe in this folder.
echo   3. If you ask for help, send the text of this window.
goto failed

:packed
echo vecore is still inside its zip file, or a part of it is missing.
echo Right-click the zip file and choose "Extract All". Then start vecore from the new folder.

:failed
echo.
pause
exit /b 1
